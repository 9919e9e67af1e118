package proxfit.internal.model.sql;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.Scorer;

/** The model that scores a row: the only one, or that of the row's group. */
final class RowModel {
  final List<Scorer> all;
  final SqlLevels levels;
  private final Lookups lookups;
  private final Query query;

  /** The place of the row's model among all, −1 or null; empty if there are no groups. */
  final Optional<Sql> place;

  RowModel(SqlModel models, SqlCells cells, Lookups lookups) {
    this.lookups = lookups;
    query = cells.query();
    all = List.copyOf(models.models().values());
    levels = new SqlLevels(cells, lookups);
    Sql found = null;
    long[] places = new long[all.size()];
    for (int c = 0; c < models.by().size(); c++) {
      List<String> own = models.levels(c);
      Map<String, double[]> numbers = new LinkedHashMap<>();
      own.forEach(level -> numbers.putIfAbsent(level, new double[] {numbers.size()}));
      Sql level = whole(levels.of(models.by().get(c), new SqlLevels.Table(numbers, -1)).get(0));
      // Each further column numbers the combinations so far afresh, so that they stay small.
      Map<Long, double[]> pairs = new LinkedHashMap<>();
      for (int m = 0; m < places.length; m++) {
        places[m] =
            (long)
                pairs
                    .computeIfAbsent(
                        places[m] * numbers.size()
                            + (long) requireNonNull(numbers.get(own.get(m)))[0],
                        fresh -> new double[] {pairs.size()})[0];
      }
      found =
          found == null
              ? level
              : whole(
                  lookups
                      .find(
                          Sql.of(
                              "CASE WHEN %3$s >= 0 THEN %1$s * %2$s + %3$s END",
                              found, numbers.size(), level),
                          pairs,
                          List.of(Sql.number(-1)))
                      .get(0));
    }
    place = Optional.ofNullable(found);
  }

  Sql whole(Sql number) {
    return query.let(Sql.of("CAST(%s AS BIGINT)", number));
  }

  /** So many numbers of each model. */
  List<Sql> constants(int count, Function<Scorer, double[]> numbers) {
    return Lists.map(
        find(Optional.empty(), 1, count, model -> Map.of(0L, numbers.apply(model))), query::let);
  }

  /** So many numbers for each index below a bound; zeros for one that is null or not listed. */
  List<Sql> find(
      Optional<Sql> index, long bound, int count, Function<Scorer, Map<Long, double[]>> numbers) {
    Map<Long, double[]> rows = new TreeMap<>();
    for (int m = 0; m < all.size(); m++) {
      long first = m * bound;
      numbers.apply(all.get(m)).forEach((at, row) -> rows.put(first + at, row));
    }
    if (index.isEmpty() && place.isEmpty()) {
      return Arrays.stream(rows.getOrDefault(0L, new double[count])).mapToObj(Sql::number).toList();
    }
    rows.values().removeIf(row -> Vec.maxAbs(row) == 0);
    Stream<Sql> first = place.stream().map(own -> bound == 1 ? own : Sql.of("%s * %s", own, bound));
    return lookups.find(
        Sql.sum(Stream.concat(first, index.stream())), rows, Collections.nCopies(count, Sql.ZERO));
  }
}
