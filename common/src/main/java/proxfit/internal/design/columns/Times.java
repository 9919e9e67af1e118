package proxfit.internal.design.columns;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import proxfit.UnusableDataException;

/** Reads a cell as the time on a wall clock. */
public final class Times {
  /**
   * The year has four digits, and comes first or last. An offset leaves the clock as it is written.
   */
  private static final Pattern TEXT =
      Pattern.compile(
          "(?:(?<year>\\d{4})[-/.])?(?<first>\\d\\d?)[-/.](?<second>\\d\\d?)(?:[-/.](?<late>\\d{4}))?(?:[T"
              + " ](?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<sec>\\d\\d)(?:[.,](?<part>\\d+))?)?(?:"
              + " ?(?<half>[AaPp])[Mm])? ?(?:Z|UTC|[-+]\\d\\d(?::?\\d\\d)?)?)?");

  private Times() {}

  /** Of a value that is not missing. With no order, text has to leave no doubt by itself. */
  public static LocalDateTime of(
      Object value, Cells cells, Optional<DateOrder> order, ZoneId zone) {
    if (value instanceof LocalDate date) {
      return date.atStartOfDay();
    }
    if (value instanceof Instant instant) {
      return LocalDateTime.ofInstant(instant, zone);
    }
    if (value instanceof LocalDateTime time) {
      return time;
    }
    Map<DateOrder, LocalDateTime> readings = readings(value.toString());
    LocalDateTime time =
        order.isPresent()
            ? readings.get(order.get())
            : Set.copyOf(readings.values()).size() == 1
                ? readings.values().iterator().next()
                : null;
    if (time == null) {
      String fault = fault(Cells.exampleOf(value), readings.size(), order, cells.wording());
      throw new UnusableDataException("The column " + cells.quotedName() + " " + fault);
    }
    return time;
  }

  private static String fault(
      String example, int readings, Optional<DateOrder> order, Wording wording) {
    return readings == 0
        ? "should hold dates or times such as 2024-03-01, 31.03.2024 or 3/31/2024 18:30, but has "
            + example
            + "."
        : order.isPresent()
            ? "is read as %s, but has %s.".formatted(order.get().word(), example)
            : "has %s, whose day could come first or second; %s."
                .formatted(
                    example,
                    wording == Wording.FLAGS
                        ? "give --date-format day-first or --date-format month-first"
                        : "make it a column of dates, as to_date does");
  }

  /**
   * What the text stands for under each order that makes sense of it. One with the year first is
   * the same under both.
   */
  public static Map<DateOrder, LocalDateTime> readings(String cell) {
    Matcher text = TEXT.matcher(cell);
    Map<DateOrder, LocalDateTime> readings = new EnumMap<>(DateOrder.class);
    if (text.matches() && (text.group("year") == null) != (text.group("late") == null)) {
      for (DateOrder order : DateOrder.values()) {
        read(text, order).ifPresent(time -> readings.put(order, time));
      }
    }
    return readings;
  }

  private static Optional<LocalDateTime> read(Matcher text, DateOrder order) {
    ToIntFunction<String> number =
        group -> Integer.parseInt(Objects.requireNonNullElse(text.group(group), "0"));
    boolean dayFirst = text.group("year") == null && order == DateOrder.DAY_FIRST;
    int month = number.applyAsInt(dayFirst ? "second" : "first");
    int hour = number.applyAsInt("hour");
    String half = text.group("half");
    try {
      return month > 12
          ? Optional.empty()
          : Optional.of(
              LocalDateTime.of(
                  number.applyAsInt("year") + number.applyAsInt("late"),
                  month,
                  number.applyAsInt(dayFirst ? "first" : "second"),
                  half == null ? hour : hour % 12 + (half.equalsIgnoreCase("p") ? 12 : 0),
                  number.applyAsInt("minute"),
                  number.applyAsInt("sec"),
                  Integer.parseInt(
                      (Objects.requireNonNullElse(text.group("part"), "") + "000000000")
                          .substring(0, 9))));
    } catch (DateTimeException e) {
      return Optional.empty();
    }
  }
}
