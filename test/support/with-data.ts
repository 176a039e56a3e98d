import { describe } from "vitest";
import { isPresent } from "../../bench/problems/data";

export const describeWithData = describe.skipIf(!isPresent);
