/** Gives a Markdown file as its text, as the bundlers do. */
export default { process: text => ({ code: `module.exports = ${JSON.stringify(text)};` }) };
