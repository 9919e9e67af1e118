package proxfit.internal.objective.formula;

import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.IsoFields;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** A number that a date or a time gives. */
public enum DatePart {
  YEAR(false, LocalDateTime::getYear),
  MONTH(true, LocalDateTime::getMonthValue),
  /** As in ISO 8601. */
  WEEK(true, time -> time.get(IsoFields.WEEK_OF_WEEK_BASED_YEAR)),
  DAY(false, LocalDateTime::getDayOfMonth),
  YEARDAY(false, LocalDateTime::getDayOfYear),
  /** From 1 for Monday. */
  WEEKDAY(true, time -> time.getDayOfWeek().getValue()),
  HOUR(true, LocalDateTime::getHour),
  /** Years since the start of 2000. */
  TREND(false, DatePart::years),
  /** The trend of a time, or a number as it is: whatever puts rows in order. */
  WHEN(false, DatePart::years);

  public static final long YEAR_2000 = 946_684_800;
  public static final double SECONDS_PER_YEAR = 365.25 * 86_400;

  /** Whether it is a category where it stands alone. */
  final boolean cyclic;

  @SuppressWarnings("ImmutableEnumChecker") // The functions have no state.
  private final ToDoubleFunction<LocalDateTime> function;

  DatePart(boolean cyclic, ToDoubleFunction<LocalDateTime> function) {
    this.cyclic = cyclic;
    this.function = function;
  }

  private static double years(LocalDateTime time) {
    return (time.toEpochSecond(ZoneOffset.UTC) - YEAR_2000) / SECONDS_PER_YEAR;
  }

  public static Optional<DatePart> named(String name) {
    return Arrays.stream(values()).filter(part -> part.word().equals(name)).findFirst();
  }

  public String word() {
    return name().toLowerCase(Locale.ROOT);
  }

  public double of(LocalDateTime time) {
    return function.applyAsDouble(time);
  }

  /** The calculation of {@link #WHEN}. */
  public static Node when(Node column) {
    return new Node.Call(0, WHEN.word(), List.of(column));
  }
}
