// Jupyter's builder adds this to its own configuration, which leaves style sheets as they are
// written. They are part of the script that every page loads at start-up.
module.exports = {
  module: {
    rules: [{ test: /\.css$/, enforce: 'pre', loader: `${__dirname}/minify-css.mjs` }]
  }
};
