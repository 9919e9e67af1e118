package proxfit.internal.columns;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/**
 * The columns that some subjects read, which are those of a {@link Batch}.
 *
 * @param positions in the table, increasing
 * @param subjects with their cells' places among these columns
 */
public record ColumnsInUse(int[] positions, Schema schema, List<Subject> subjects)
    implements Serializable {
  public static ColumnsInUse of(Schema table, List<Subject> wanted) {
    int[] positions =
        wanted.stream().mapToInt(own -> own.cells().position()).distinct().sorted().toArray();
    Schema schema = table.select(positions);
    return new ColumnsInUse(
        positions,
        schema,
        wanted.stream()
            .map(
                own ->
                    new Subject(
                        own.cells()
                            .within(schema, Arrays.binarySearch(positions, own.cells().position())),
                        own.role()))
            .toList());
  }
}
