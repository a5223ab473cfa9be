package dev.boardwire.server.platform;

import com.google.common.base.Ascii;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Tells a CSS colour from all else that a style sheet can hold, so that a client can put it in one
 * as it is.
 */
public final class CssColors {
  private static final String PART =
      "(?:[-+]?(?:[0-9]+(?:\\.[0-9]+)?|\\.[0-9]+)(?:e[-+]?[0-9]+)?(?:%|deg|grad|rad|turn)?|none)";
  private static final String PARTS = "P +P +P(?: */ *P)?".replace("P", PART);
  private static final Pattern WRITTEN =
      Pattern.compile(
          "#(?:[0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})"
              + "|(?:rgba?|hsla?)\\( *P *, *P *, *P(?: *, *P)? *\\)".replace("P", PART)
              + "|(?:rgba?|hsla?|hwb|lab|lch|oklab|oklch)\\( *"
              + PARTS
              + " *\\)"
              + "|color\\( *(?:srgb|srgb-linear|display-p3|a98-rgb|prophoto-rgb|rec2020|xyz|xyz-d50|xyz-d65) +"
              + PARTS
              + " *\\)");
  private static final Set<String> NAMES =
      Set.of(
"""
aliceblue antiquewhite aqua aquamarine azure beige bisque black blanchedalmond blue
blueviolet brown burlywood cadetblue chartreuse chocolate coral cornflowerblue cornsilk
crimson currentcolor cyan darkblue darkcyan darkgoldenrod darkgray darkgreen darkgrey
darkkhaki darkmagenta darkolivegreen darkorange darkorchid darkred darksalmon
darkseagreen darkslateblue darkslategray darkslategrey darkturquoise darkviolet deeppink
deepskyblue dimgray dimgrey dodgerblue firebrick floralwhite forestgreen fuchsia
gainsboro ghostwhite gold goldenrod gray green greenyellow grey honeydew hotpink
indianred indigo ivory khaki lavender lavenderblush lawngreen lemonchiffon lightblue
lightcoral lightcyan lightgoldenrodyellow lightgray lightgreen lightgrey lightpink
lightsalmon lightseagreen lightskyblue lightslategray lightslategrey lightsteelblue
lightyellow lime limegreen linen magenta maroon mediumaquamarine mediumblue mediumorchid
mediumpurple mediumseagreen mediumslateblue mediumspringgreen mediumturquoise
mediumvioletred midnightblue mintcream mistyrose moccasin navajowhite navy oldlace olive
olivedrab orange orangered orchid palegoldenrod palegreen paleturquoise palevioletred
papayawhip peachpuff peru pink plum powderblue purple rebeccapurple red rosybrown
royalblue saddlebrown salmon sandybrown seagreen seashell sienna silver skyblue
slateblue slategray slategrey snow springgreen steelblue tan teal thistle tomato
transparent turquoise violet wheat white whitesmoke yellow yellowgreen
"""
              .split("\\s+"));

  private CssColors() {}

  public static void require(String field, String given) {
    String color = Ascii.toLowerCase(given);
    if (!NAMES.contains(color) && !WRITTEN.matcher(color).matches()) {
      throw Refusal.invalid(
          field,
          Texts.quote(given) + " is not a CSS colour such as #0af, teal or oklch(0.7 0.1 200)");
    }
  }
}
