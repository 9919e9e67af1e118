package proxfit.internal.fit;

import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import proxfit.FitSettings;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.named.NamedMethod;

/** A named method that is stepped and watched from outside. */
public final class SteppedFit {
  private final FitTable table;
  private final FitSettings settings;
  private final NamedMethod method;
  private long steps;

  SteppedFit(FitTable table, FitSettings settings, NamedMethod method) {
    this.table = table;
    this.settings = settings;
    this.method = method;
  }

  public void advance(long more) {
    method.advance(more);
    steps += more;
  }

  /** Steps on until the method's own rule stops it, with no check of where that is. */
  public void settle() {
    Solution unused = method.solve(false);
  }

  public long steps() {
    return steps;
  }

  /** Of the step size, or the growth of rho. */
  public double decay() {
    return table.plan.steps().orElseThrow().decay();
  }

  public double objective() {
    return table.problem.objective(method.returned());
  }

  public boolean isFinite() {
    return !method.hasDiverged(0);
  }

  public boolean hasDiverged(double objective) {
    return method.hasDiverged(objective);
  }

  public int outputs() {
    return table.layout.outputs;
  }

  public List<String> terms() {
    return table.names;
  }

  public boolean hasRoomForMatrix() {
    return table.problem.hasRoomForMatrix();
  }

  /** The model as it stands, without its objective. */
  public Fit model() {
    Solution solution =
        new Solution(method.returned(), Double.NaN, Solution.Stop.ITERATIONS, Double.NaN);
    Outcome.Trace trace = new Outcome.Trace(List.of(), List.of(), Map.of());
    return Results.of(
        table,
        new Outcome(table.problem, settings, solution, List.of(), trace, OptionalDouble.empty()));
  }
}
