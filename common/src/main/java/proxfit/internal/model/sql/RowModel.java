package proxfit.internal.model.sql;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.LinearModel;
import proxfit.internal.model.LinearModels;

/** The model that scores a row: the only one, or that of the row's group. */
final class RowModel {
  final List<LinearModel> all;
  final SqlLevels levels;
  private final Lookups lookups;
  private final Query query;

  /** The place of the row's model among all, −1 or null; empty if there are no groups. */
  final Optional<Sql> place;

  RowModel(LinearModels models, SqlCells cells, Lookups lookups) {
    this.lookups = lookups;
    query = cells.query();
    SortedMap<String, LinearModel> sorted = new TreeMap<>(models.models());
    all = List.copyOf(sorted.values());
    Map<String, double[]> places = new LinkedHashMap<>();

    sorted.keySet().forEach(group -> places.put(group, new double[] {places.size()}));
    levels = new SqlLevels(cells, lookups);
    place =
        models.by().map(column -> whole(levels.of(column, new SqlLevels.Table(places, -1)).get(0)));
  }

  Sql whole(Sql number) {
    return query.let(Sql.of("CAST(%s AS BIGINT)", number));
  }

  /** So many numbers of each model. */
  List<Sql> constants(int count, Function<LinearModel, double[]> numbers) {
    return find(Optional.empty(), 1, count, model -> Map.of(0L, numbers.apply(model))).stream()
        .map(query::let)
        .toList();
  }

  /** So many numbers for each index below a bound; zeros for one that is null or not listed. */
  List<Sql> find(
      Optional<Sql> index,
      long bound,
      int count,
      Function<LinearModel, Map<Long, double[]>> numbers) {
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
