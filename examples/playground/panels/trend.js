import temperatures from "../../../node_modules/vega-datasets/data/global-temp.csv";
import { brief, Panel } from "../panel.js";
import { COLOURS, FAINT, plot } from "../plot.js";

const panel = new Panel("trend");
const records = temperatures
  .trim()
  .split("\n")
  .slice(1)
  .map((line) => line.split(",").map(Number));
const [years, y] = [0, 1].map((j) => records.map((record) => record[j]));

panel.follow(() => {
  const [lambda, order] = [10 ** panel.fields.level.value, Number(panel.fields.order.value)];
  panel.run("trend", { y, lambda, order }, ({ x, knots }) => {
    plot(panel.all("figure")[0], {
      x: { label: "year" },
      y: { label: "°C" },
      series: [
        { x: years, y, label: "world temperature (NASA)", colour: FAINT },
        { x: years, y: x, label: "trend", colour: COLOURS[0] },
        {
          x: [...knots].map((k) => years[k]),
          y: [...knots].map((k) => x[k]),
          label: "knots",
          colour: COLOURS[1],
          dots: true,
        },
      ],
    });
    return `λ = ${brief(lambda)} leaves ${knots.length} knots.`;
  });
});
