import { checkChoice } from "../../../core/checks";

/** How the mean of y depends on η = b + x·w. */
export type Link = "identity" | "log" | "logit";

export const LINKS: Record<Link, { link(mean: number): number; inverse(eta: number): number }> = {
  identity: { link: (mean) => mean, inverse: (eta) => eta },
  log: { link: (mean) => Math.log(mean), inverse: (eta) => Math.exp(eta) },
  logit: { link: (mean) => Math.log(mean / (1 - mean)), inverse: (eta) => 1 / (1 + Math.exp(-eta)) },
};

export function checkLink(name: string, link: unknown): Link {
  return checkChoice(name, link, Object.keys(LINKS) as Link[]);
}
