// A port of lowess, made ready for the referee. With the npm package @stdlib/stats-lowess installed:
//
//     netlib-loess verify --method lowess --command "node lowess_port.js"
const lowess = require("@stdlib/stats-lowess");
const requests = require("readline").createInterface({ input: process.stdin });

requests.on("line", (line) => {
  const { x, y, options } = JSON.parse(line);
  const curve = lowess(x, y, { f: options.f, nsteps: options.iterations, delta: options.delta });
  console.log(JSON.stringify({ fitted_values: Array.from(curve.y) }));
});
