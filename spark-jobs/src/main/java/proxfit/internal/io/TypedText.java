package proxfit.internal.io;

import java.io.Serializable;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.CellKinds;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.DateOrder;
import proxfit.internal.design.columns.Times;
import proxfit.internal.spark.Frames;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * A column of text as a typed table would have it. It travels to Spark as plain text, which Spark
 * then casts.
 */
public record TypedText(Cells cells, CellKinds.Type type, @Nullable DateOrder order)
    implements Serializable {
  /** Null for a missing cell. Throws if the cell is not of the type. */
  public @Nullable String plain(@Nullable Object cell) {
    boolean staysText = type == CellKinds.Type.TEXT || type == CellKinds.Type.EMPTY;
    Object value = staysText ? cells.valueOrCode(cell) : cells.valueOf(cell);
    if (value == null) {
      return null;
    }
    return switch (type) {
      case EMPTY, TEXT, WHOLE, LONG_WHOLE -> value.toString();
      case TRUTH -> Boolean.toString(cells.requireNumber(position -> cell) != 0);
      case FRACTION -> Double.toString(cells.requireNumber(position -> cell));
      case DATE, TIME -> time(value);
    };
  }

  private String time(Object value) {
    LocalDateTime time = Times.of(value, cells, Optional.ofNullable(order), ZoneOffset.UTC);
    if (type == CellKinds.Type.DATE && !time.equals(time.toLocalDate().atStartOfDay())) {
      throw Faults.unusable(
          "The column %s starts with dates, but has the time %s; write all in one way.",
          cells.quotedName(), Text.quote(value.toString()));
    }
    return time.toString();
  }

  /** The typed column, from that of the plain text. */
  public Column cast(String name) {
    String sqlType =
        switch (type) {
          case EMPTY, TEXT -> "string";
          case TRUTH -> "boolean";
          case WHOLE -> "bigint";
          case LONG_WHOLE -> "decimal(38,0)";
          case FRACTION -> "double";
          case DATE -> "date";
          case TIME -> "timestamp_ntz";
        };
    return Frames.exactly(name).cast(sqlType).as(name);
  }
}
