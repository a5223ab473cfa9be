package dev.boardwire.server.transfer.formats.openpylon;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Converts between {@code #RRGGBB} and the hue of OKLCH, which is all that OpenPylon keeps of some
 * colours.
 */
final class OklchHues {
  /** Every hue is within sRGB at these. */
  private static final double LIGHTNESS = 0.7;

  private static final double CHROMA = 0.11;

  private static final double[][] LAB_TO_CONES = {
    {1, 0.3963377774, 0.2158037573},
    {1, -0.1055613458, -0.0638541728},
    {1, -0.0894841775, -1.2914855480}
  };
  private static final double[][] CONES_TO_RGB = {
    {4.0767416621, -3.3077115913, 0.2309699292},
    {-1.2684380046, 2.6097574011, -0.3413193965},
    {-0.0041960863, -0.7034186147, 1.7076147010}
  };
  private static final double[][] RGB_TO_CONES = {
    {0.4122214708, 0.5363325363, 0.0514459929},
    {0.2119034982, 0.6806995451, 0.1073969566},
    {0.0883024619, 0.2817188376, 0.6299787005}
  };
  private static final double[][] CONES_TO_LAB = {
    {0.2104542553, 0.7936177850, -0.0040720468},
    {1.9779984951, -2.4285922050, 0.4505937099},
    {0.0259040371, 0.7827717662, -0.8086757660}
  };

  private OklchHues() {}

  static String toHex(double hue) {
    double[] lab = {
      LIGHTNESS, CHROMA * Math.cos(Math.toRadians(hue)), CHROMA * Math.sin(Math.toRadians(hue))
    };
    double[] rgb =
        apply(
            CONES_TO_RGB,
            apply(LAB_TO_CONES, lab, cone -> cone * cone * cone),
            light -> light <= 0.0031308 ? 12.92 * light : 1.055 * Math.pow(light, 1 / 2.4) - 0.055);
    return Arrays.stream(rgb)
        .mapToObj(level -> "%02X".formatted(Math.max(0, Math.min(255, Math.round(level * 255)))))
        .collect(joining("", "#", ""));
  }

  static long ofHex(String hex) {
    double[] rgb =
        IntStream.of(1, 3, 5)
            .mapToDouble(start -> Integer.parseInt(hex, start, start + 2, 16) / 255.0)
            .map(level -> level <= 0.04045 ? level / 12.92 : Math.pow((level + 0.055) / 1.055, 2.4))
            .toArray();
    double[] lab =
        apply(CONES_TO_LAB, apply(RGB_TO_CONES, rgb, Math::cbrt), DoubleUnaryOperator.identity());
    return Math.floorMod(Math.round(Math.toDegrees(Math.atan2(lab[2], lab[1]))), 360);
  }

  private static double[] apply(double[][] matrix, double[] vector, DoubleUnaryOperator then) {
    return Stream.of(matrix)
        .mapToDouble(row -> row[0] * vector[0] + row[1] * vector[1] + row[2] * vector[2])
        .map(then)
        .toArray();
  }
}
