package proxfit.internal.fit.sweep;

import java.io.Serializable;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.FitSettings;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.SteppedFit;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Block;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Partitions;

/** What a sweep runs on: a user's rows, or a design that is drawn anew for each seed. */
public sealed interface SweptTable extends Serializable {
  /** The rows for one seed, in memory. */
  Stored load(long seed);

  /**
   * Rows in memory.
   *
   * @param truth the parameters that they were made from, or none
   */
  record Stored(List<Block> blocks, List<String> terms, double[][] truth) implements SweptTable {
    @Override
    public Stored load(long seed) {
      return this;
    }

    private Partitions partitions() {
      return new MemoryPartitions(List.of(blocks));
    }

    public Fit fit(FitSettings settings) {
      return Fitter.fit(partitions(), Design.named(terms), FitPlan.of(settings));
    }

    public SteppedFit stepped(FitSettings settings) {
      return Fitter.stepped(partitions(), Design.named(terms), FitPlan.of(settings));
    }

    /** The settings with a start at these vectors. */
    public FitSettings startingAt(double[][] vectors, FitSettings settings) {
      FitSettings started = settings;
      for (int k = 0; k < vectors.length; k++) {
        double[] vector = vectors[k];
        Stream<Integer> places = IntStream.range(0, vector.length).boxed();
        started =
            started.withStart(k, places.collect(Collectors.toMap(terms::get, j -> vector[j])));
      }
      return started;
    }
  }

  /** A design, whose own seed is replaced. */
  record Drawn(SyntheticDesign design) implements SweptTable {
    @Override
    public Stored load(long seed) {
      Generator generator = new Generator(design.withSeed(seed));
      return new Stored(generator.blocks(), design.terms(), generator.truth());
    }
  }
}
