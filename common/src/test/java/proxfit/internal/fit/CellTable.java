package proxfit.internal.fit;

import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.FitSettings;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.Layout;
import proxfit.internal.design.terms.MemoryTable;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Purpose;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Partitions;
import proxfit.local.Model;

/**
 * Rows of raw cells. With cuts, the rows stay in their order, and every third cut starts a
 * partition.
 */
record CellTable(List<String> names, List<Object[]> rows, int... cuts) {
  static CellTable of(List<String> lines) {
    return new CellTable(
        List.of(lines.get(0).split(",", -1)),
        lines.stream().skip(1).map(line -> (Object[]) line.split(",", -1)).toList());
  }

  Fit fit(FitSettings settings, boolean weighted, Limits limits) {
    FitPlan plan = FitPlan.of(settings, Purpose.EITHER, limits);
    ColumnRequest request =
        plan.request(
            new ColumnRequest.Columns(
                null,
                weighted ? "w" : null,
                null,
                null,
                List.of(),
                List.of(),
                List.of(),
                List.of(),
                Missing.ERROR,
                List.of()));
    MemoryTable table =
        MemoryTable.of(
            names,
            rows,
            List.of(),
            List.of(),
            schema -> new Preparer(schema, request),
            Layout.COLUMNS);
    IntFunction<List<Block>> third =
        p ->
            Lists.map(
                table.blocks(),
                block -> block.view(Vec.indicesWhere(block.rows(), i -> i % 3 == p)));
    IntFunction<List<Block>> run =
        p ->
            Lists.generate(
                3,
                b ->
                    table
                        .blocks()
                        .get(0)
                        .view(IntStream.range(cuts[3 * p + b], cuts[3 * p + b + 1]).toArray()));
    Partitions partitions =
        new MemoryPartitions(
            cuts.length == 0
                ? Lists.generate(3, third)
                : Lists.generate(cuts.length / 3, p -> run.apply(cuts.length / 3 - 1 - p)));
    return Fitter.fit(
        limits.equals(Limits.USUAL) ? partitions : new Remote(partitions),
        Design.of(table.prepared()),
        plan.completed(own -> table.prepared().preparation().completing(own, plan.objective())));
  }

  double[] predictions(Fit fit) {
    Model model = Model.of(fit);
    return rows.stream()
        .mapToDouble(
            row ->
                model
                    .predict(
                        IntStream.range(0, row.length)
                            .boxed()
                            .collect(Collectors.toMap(names::get, j -> row[j])))
                    .orElseThrow()
                    .mean())
        .toArray();
  }
}
