// As it loads, uPlot formats a number in the browser's language. Under a POSIX locale Chromium calls that
// "en-US@posix", which Intl refuses, and the whole page would stop.
try {
  Intl.getCanonicalLocales(navigator.language);
} catch {
  Object.defineProperty(navigator, 'language', { value: 'en' });
}
