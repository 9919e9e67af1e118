package proxfit.internal.design.columns;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Lists;

/**
 * The columns that some subjects read, which are those of a {@link Batch}.
 *
 * @param positions of the table's own columns, increasing; the derived ones follow those
 * @param subjects with their cells' places among these columns
 */
public record ColumnsInUse(int[] positions, Schema schema, List<ScannedColumn> subjects)
    implements Serializable {
  public static ColumnsInUse of(Schema table, List<ScannedColumn> wanted) {
    Stream<ScannedColumn> inputs =
        derivations(table, wanted).values().stream().flatMap(own -> own.subjects().stream());
    Stream<ScannedColumn> read = Stream.concat(wanted.stream(), inputs);
    int[] positions = read.mapToInt(own -> own.cells().position()).distinct().sorted().toArray();
    Schema schema = table.select(positions);
    Function<ScannedColumn, ScannedColumn> placed =
        own ->
            new ScannedColumn(
                own.cells().within(schema, Arrays.binarySearch(positions, own.cells().position())),
                own.role());
    return new ColumnsInUse(
        Arrays.copyOf(positions, schema.names().size()), schema, Lists.map(wanted, placed));
  }

  /** Of the derived columns among these, by position. */
  static SortedMap<Integer, Derivation> derivations(Schema schema, List<ScannedColumn> subjects) {
    int own = schema.fields().size() - schema.derived().size();
    SortedMap<Integer, Derivation> found = new TreeMap<>();
    Stream<Cells> calculated =
        subjects.stream().map(ScannedColumn::cells).filter(cells -> cells.position() >= own);
    calculated.forEach(
        cells ->
            found.put(
                cells.position(),
                new Derivation(
                    schema.derived().get(cells.position() - own), schema, cells.missingWords())));
    return found;
  }
}
