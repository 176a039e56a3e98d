import { describe } from "vitest";
import { isPresent } from "./data";

export const describeWithData = describe.skipIf(!isPresent);
