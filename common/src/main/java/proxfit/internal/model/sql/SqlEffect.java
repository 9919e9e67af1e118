package proxfit.internal.model.sql;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.Scorer;

/**
 * What one feature adds to each score: numbers that are looked up by its parts' pieces, times the
 * products of their values.
 */
final class SqlEffect {
  private final List<Piecewise> parts;
  private final List<Sql> products;
  private final int outputs;

  SqlEffect(List<Piecewise> parts, int outputs) {
    this.parts = parts;
    this.outputs = outputs;
    List<Sql> all = List.of(Sql.ONE);
    for (Piecewise part : parts) {
      all = all.stream().flatMap(product -> part.values().stream().map(product::times)).toList();
    }
    products = all;
  }

  /** For each output. The function gives the feature as each model has it. */
  List<Sql> of(RowModel model, Function<Scorer, Effect> own) {
    List<Sql> steps = new ArrayList<>();
    long bound = 1;
    for (Piecewise part : parts) {
      long stride = bound;
      part.piece()
          .ifPresent(
              piece ->
                  steps.add(
                      stride == 1 ? piece : Sql.of("%s * CAST(%s AS BIGINT)", piece, stride)));
      bound *= part.pieces();
    }
    Optional<Sql> index =
        Optional.of(steps).filter(some -> !some.isEmpty()).map(some -> Sql.chain("+", some));
    Function<Scorer, Map<Long, double[]>> tableOf = each -> new Table(each, own.apply(each)).rows;
    List<Sql> numbers = model.find(index, bound, outputs * products.size(), tableOf);
    return Lists.generate(
        outputs,
        k ->
            Sql.sum(
                IntStream.range(0, products.size())
                    .mapToObj(p -> numbers.get(k * products.size() + p).times(products.get(p)))));
  }

  /** One model's numbers, by the index of the pieces. */
  private final class Table {
    final Map<Long, double[]> rows = new HashMap<>();
    private final Scorer model;
    private final List<Feature> own;

    Table(Scorer model, Effect effect) {
      this.model = model;
      own = effect.feature().parts();
      if (effect.feature() instanceof Feature.Interaction nested && nested.cells() != null) {
        IntStream.range(0, nested.width())
            .forEach(term -> addCell(nested.termsOfParts(term), effect.start() + term));
      } else {
        add(0, 0, 1, effect.start(), 1, new double[] {1});
      }
    }

    /** Of categories, whose pieces are their terms plus 1, and of plain numbers. */
    private void addCell(int[] terms, int term) {
      long index = 0;
      for (int p = terms.length - 1; p >= 0; p--) {
        index =
            index * parts.get(p).pieces()
                + (own.get(p) instanceof Feature.Categorical ? terms[p] + 1 : 0);
      }
      add(parts.size(), index, 1, term, 1, new double[] {1});
    }

    /**
     * Goes through the pieces and terms of one part, for a choice among those of the earlier ones.
     */
    private void add(
        int part, long index, long indexStride, int term, int termStride, double[] weights) {
      if (part == parts.size()) {
        double[] row = rows.computeIfAbsent(index, fresh -> new double[outputs * weights.length]);
        Arrays.setAll(
            row,
            at ->
                row[at]
                    + model.coefficients()[at / weights.length][term]
                        * weights[at % weights.length]);
        return;
      }
      Piecewise form = parts.get(part);
      for (int piece = 0; piece < form.pieces(); piece++) {
        long at = index + piece * indexStride;
        form.weights()
            .apply(own.get(part), piece)
            .forEach(
                (next, more) ->
                    add(
                        part + 1,
                        at,
                        indexStride * form.pieces(),
                        term + next * termStride,
                        termStride * own.get(part).width(),
                        Vec.generate(
                            weights.length * more.length,
                            k -> weights[k / more.length] * more[k % more.length])));
      }
    }
  }
}
