package proxfit.internal.design.columns;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import proxfit.InvalidSettingsException;
import proxfit.internal.text.Text;

/** What comes first in a date whose year comes last. The names are part of the saved format. */
public enum DateOrder {
  DAY_FIRST,
  MONTH_FIRST;

  /**
   * From day-first or month-first, or a pattern that shows as much: dmy, dd/MM/yyyy or %m/%d/%Y.
   */
  public static DateOrder parse(String text) {
    String word = Text.folded(text);
    Matcher pattern =
        Pattern.compile("%?(?:(dd?)\\W?%?mm?|mm?\\W?%?dd?)\\W?%?y{1,4}(?:[ t'].*)?").matcher(word);
    if (!word.matches("(day|month)-first") && !pattern.matches()) {
      throw new InvalidSettingsException(
          "--date-format must be day-first, month-first or a pattern such as dd/MM/yyyy, but is %s; dates with the year first need none."
              .formatted(Text.quote(text)));
    }
    return word.matches("%?d.*") ? DAY_FIRST : MONTH_FIRST;
  }

  public static Optional<DateOrder> of(Schema.Field field) {
    return Optional.ofNullable(field.marks().get(Marks.DATE_ORDER)).map(DateOrder::valueOf);
  }

  String word() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
