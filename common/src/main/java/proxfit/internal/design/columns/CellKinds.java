package proxfit.internal.design.columns;

import java.io.Serializable;
import java.time.LocalDateTime;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import proxfit.internal.text.Text;

/** What the cells of a text column look like, and so the type that a typed table would give it. */
public final class CellKinds implements Serializable {
  /** Of numbers, and of dates, a later one takes in the earlier ones. */
  public enum Type {
    EMPTY,
    TRUTH,
    WHOLE,
    LONG_WHOLE,
    FRACTION,
    DATE,
    TIME,
    TEXT;

    public boolean isNumber() {
      return this == WHOLE || this == LONG_WHOLE || this == FRACTION;
    }

    public boolean isDate() {
      return this == DATE || this == TIME;
    }

    private Type with(Type other) {
      boolean agree = this == other || this == EMPTY || other == EMPTY;
      boolean alike = agree || (isNumber() && other.isNumber()) || (isDate() && other.isDate());
      return !alike ? TEXT : compareTo(other) > 0 ? this : other;
    }
  }

  /** The digits that any long holds, and that Spark's widest decimal does. */
  private static final int LONG_DIGITS = 18;

  private static final int DECIMAL_DIGITS = 38;

  private static final Pattern DIGITS = Pattern.compile("[-+]?\\d+");

  private final Cells cells;
  private Type type = Type.EMPTY;
  private @Nullable DateOrder order;
  private boolean doubtful;
  private boolean hasNumbers;
  private long dates;
  private long others;
  private @Nullable String word;

  public CellKinds(Cells cells) {
    this.cells = cells;
  }

  public void add(@Nullable Object cell) {
    if (cells.valueOf(cell) instanceof String text) {
      Type own = typeOf(text);
      type = type.with(own);
      dates += own.isDate() ? 1 : 0;
      others += own.isDate() ? 0 : 1;
    }
  }

  private Type typeOf(String text) {
    double number = cells.number(text);
    if (Character.isLetter(text.charAt(0)) && !Double.isNaN(number)) {
      return Type.TRUTH;
    }
    if (!Double.isNaN(number)) {
      hasNumbers = true;
      boolean digits = DIGITS.matcher(text).matches();
      return Levels.isCode(text) || (digits && text.length() > DECIMAL_DIGITS)
          ? Type.TEXT
          : !digits ? Type.FRACTION : text.length() > LONG_DIGITS ? Type.LONG_WHOLE : Type.WHOLE;
    }
    Map<DateOrder, LocalDateTime> readings = Times.readings(text);
    if (readings.isEmpty()) {
      word = word == null ? text : word;
      return Type.TEXT;
    }
    order = order == null && readings.size() == 1 ? readings.keySet().iterator().next() : order;
    doubtful |= !DIGITS.matcher(text).region(0, 4).matches();
    return text.contains(":") ? Type.TIME : Type.DATE;
  }

  /** With what later rows show. */
  public CellKinds merge(CellKinds other) {
    type = type.with(other.type);
    order = order == null ? other.order : order;
    word = word == null ? other.word : word;
    doubtful |= other.doubtful;
    hasNumbers |= other.hasNumbers;
    dates += other.dates;
    others += other.others;
    return this;
  }

  /**
   * A few words among dates leave them dates, so that they are refused and not compared as text.
   */
  public Type type() {
    return type == Type.TEXT && dates > others ? Type.TIME : type;
  }

  /**
   * A date in a form that is not read, such as 1 Mar 2024, which text would put in the wrong order.
   */
  public Optional<String> unreadDate() {
    return Optional.ofNullable(word)
        .filter(text -> Text.isDate(text) && !text.matches("\\d{4}.*|\\d\\d?:.*"));
  }

  /** Where a date has shown it. */
  public Optional<DateOrder> order() {
    return Optional.ofNullable(order);
  }

  /** A word among numbers. */
  public Optional<String> strayWord() {
    return Optional.ofNullable(word).filter(any -> hasNumbers);
  }

  /** Whether more rows are not needed to read the dates. */
  public boolean settlesOrder() {
    return order != null || (type != Type.EMPTY && !doubtful);
  }

  /** The same for the type. Whole numbers may yet turn out to be fractions, long ids or codes. */
  public boolean settlesType() {
    return settlesOrder() && type != Type.WHOLE && type != Type.LONG_WHOLE;
  }
}
