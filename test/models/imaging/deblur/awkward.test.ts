import { describe, expect, test } from "vitest";
import { blur, gaussianKernel, phantom, psnr, withNoise } from "../../../../bench/problems/pictures";
import * as m from "../../../../src/index";
import { expectClose, expectConverged, quiet } from "../../../support/checks";

describe("deblur", () => {
  const [picture, kernel] = [phantom(64), gaussianKernel(7, 1.3)];
  const blurred = withNoise(blur(picture, kernel), 0.05);
  const changed = (image, change) => ({ ...image, data: image.data.map(change) });

  test.each([0, 1])(
    "with the elastic net at l1Ratio %i does not depend on the units or the level",
    (l1Ratio) => {
      const options = { kernel, penalty: "elasticNet", l1Ratio, maxIterations: 3, ...quiet };
      const plain = m.deblur(blurred, options).image;
      const shifted = m.deblur(
        changed(blurred, (value) => 255 * value + 1000),
        options,
      ).image;
      expectClose(changed(shifted, (value) => (value - 1000) / 255).data, plain.data, 1e-6);
    },
  );

  test("with the elastic net's defaults improves a noisy picture", () => {
    const { image } = expectConverged(
      m.deblur(blurred, { kernel, penalty: "elasticNet", kernelError: 1e-3 }),
    );
    expect(psnr(image, picture)).toBeGreaterThan(psnr(blurred, picture));
  });

  test("refuses a kernel that adds up to rounding, and values that would overflow", () => {
    expect(() => m.deblur(blurred, { kernel: [[0.1, 0.2, -0.3]] })).toThrow(/adds up to/);
    expect(() =>
      m.deblur(
        changed(blurred, (value) => 1e200 * value),
        { kernel },
      ),
    ).toThrow(/overflow/);
  });
});
