export { counted, durationText, lowerText, upperText } from '../presentation/numbers.js';
