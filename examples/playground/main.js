import "./panels/lasso.js";
import "./panels/curve.js";
import "./panels/trend.js";
import "./panels/denoise.js";
import "./panels/frontier.js";
import "./panels/parts.js";
import "./panels/race.js";
import "./panels/speed.js";
