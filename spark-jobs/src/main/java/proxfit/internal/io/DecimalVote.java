package proxfit.internal.io;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.types.MetadataBuilder;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.text.Decimal;

/**
 * Decides each column's decimal mark from a sample: by its own cells if they tell, else by the
 * other columns'.
 */
final class DecimalVote {
  private final int[] points;
  private final int[] commas;
  private final Map<Integer, String> doubtful = new HashMap<>();
  private final char delimiter;
  private final @Nullable Decimal given;
  private final @Nullable Decimal unanimous;

  DecimalVote(List<List<String>> records, int columns, char delimiter, @Nullable Decimal given) {
    this.delimiter = delimiter;
    this.given = given;
    points = new int[columns];
    commas = new int[columns];
    for (List<String> cells : records) {
      for (int j = 0; j < Math.min(columns, cells.size()); j++) {
        count(j, cells.get(j));
      }
    }
    unanimous = verdict(Arrays.stream(points).sum(), Arrays.stream(commas).sum());
  }

  private void count(int column, String cell) {
    if (points[column] + commas[column] >= 50) {
      return;
    }
    double point = Decimal.POINT.parse(cell);
    double comma = Decimal.COMMA.parse(cell);
    if (Double.isNaN(point) != Double.isNaN(comma)) {
      (Double.isNaN(comma) ? points : commas)[column]++;
    } else if (!Double.isNaN(point) && point != comma && (cell.contains(",") || delimiter == ';')) {
      // 1.234 is in doubt only beside semicolons, which are chosen where the comma is the decimal
      // mark.
      doubtful.putIfAbsent(column, cell);
    }
  }

  private static @Nullable Decimal verdict(int points, int commas) {
    return (points > 0) == (commas > 0) ? null : points > 0 ? Decimal.POINT : Decimal.COMMA;
  }

  MetadataBuilder metadata(int column) {
    Decimal own =
        points[column] + commas[column] == 0
            ? unanimous
            : points[column] >= commas[column] ? Decimal.POINT : Decimal.COMMA;
    Decimal decimal = given != null ? given : own;
    MetadataBuilder metadata = new MetadataBuilder();
    if (decimal != null) {
      return metadata.putString(Marks.DECIMAL, decimal.name());
    }
    return doubtful.containsKey(column)
        ? metadata.putString(Marks.AMBIGUOUS, doubtful.get(column))
        : metadata;
  }
}
