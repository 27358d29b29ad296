/** A module with all that it imports, as the text of one script: see scripts/inline-script.js. */
declare module '*?script' {
  const text: string;
  export default text;
}
