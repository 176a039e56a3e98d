// Fits a lasso to a posted table. Start it with `npx wrangler dev`, and then:
// curl --data-binary @houses.csv 'localhost:8787/?target=price&lambda=5'

import { lasso, MinimandError } from "minimand";
import { readTable, toDesign } from "minimand/io";

// A Worker has 128 MB in all.
const MAX_BYTES = 2e6;
const MAX_MEMORY = 64e6;

const refuse = (status, error, headers) => Response.json({ error }, { status, headers });

/** The body, unless it is too large. A declared length may be absent or false, so the bytes are counted. */
async function readBody(request) {
  const pieces = [];
  let size = 0;
  for await (const piece of request.body ?? []) {
    size += piece.length;
    if (size > MAX_BYTES) return undefined;
    pieces.push(piece);
  }
  return new Blob(pieces).arrayBuffer();
}

export default {
  async fetch(request) {
    if (request.method !== "POST") return refuse(405, "POST a table to /?target=NAME", { Allow: "POST" });
    const { target, lambda, missing } = Object.fromEntries(new URL(request.url).searchParams);
    const body = await readBody(request);
    if (!body) return refuse(413, `the body is over ${MAX_BYTES} bytes`);
    if (!target) return refuse(400, "name the column to predict with ?target=NAME");
    try {
      const { X, y, features, notes } = toDesign(readTable(body, { maxBytes: MAX_BYTES }), {
        target,
        missing,
        labels: false,
      });
      // A Worker's clock moves only between turns of the event loop, so a time limit needs the asynchronous form.
      const { coef, intercept, status, certificate, warnings, ...fit } = await lasso.async(X, y, {
        lambda: lambda ? Number(lambda) : undefined,
        maxMemory: MAX_MEMORY,
        timeLimit: 10_000,
        onWarning() {},
      });
      return Response.json({
        features,
        coef: [...coef],
        intercept,
        lambda: fit.lambda,
        status,
        certificate,
        notes: [...notes, ...warnings],
      });
    } catch (error) {
      if (!(error instanceof MinimandError)) throw error;
      return refuse(error.code === "out-of-memory" ? 413 : 400, error.message);
    }
  },
};
