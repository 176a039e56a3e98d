import { Panel } from "../panel.js";
import { COLOURS, plot } from "../plot.js";
import { regression } from "../samples.js";

const panel = new Panel("race");

panel.follow(() => {
  const { X, y } = regression(100, 200, panel.fields.correlation.valueAsNumber);
  panel.run("race", { A: X, b: y, radius: 15 }, ({ least, runs }) => {
    const series = runs.map(({ method, history }, k) => ({
      label: method,
      colour: COLOURS[k],
      x: history.map(({ iteration }) => iteration),
      y: history.map(({ objective }) => Math.max(objective / least - 1, 1e-12)),
    }));
    plot(panel.all("figure")[0], {
      x: { label: "iteration" },
      y: { label: "relative error", log: true },
      series,
    });
    return "Least squares in an l1 ball, against a minimum that is found first.";
  });
});
