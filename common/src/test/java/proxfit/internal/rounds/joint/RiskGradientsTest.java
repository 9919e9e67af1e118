package proxfit.internal.rounds.joint;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RiskGradientsTest {
  @Test
  void inAnyTreeOfMergesRowsTakeInTheLaterHazardsOfTheirOwnStratum() {
    Random random = new Random(1);
    for (int trial = 0; trial < 50; trial++) {
      long[] strata = random.longs(24, 0, 4).sorted().toArray();
      double[] risked = random.doubles(12).toArray();
      double[] hazards = random.doubles(12).toArray();
      List<RiskGradients> runs = new ArrayList<>();
      double expected = 0;
      for (int p = 0; p < 12; p++) {
        runs.add(
            new RiskGradients(
                strata[2 * p],
                strata[2 * p + 1],
                new double[1][1],
                new double[][] {{p}},
                new double[][] {{risked[p]}},
                new double[] {hazards[p]}));
        expected += p;
        for (int later = p + 1; later < 12; later++) {
          expected += strata[2 * later] == strata[2 * p + 1] ? risked[p] * hazards[later] : 0;
        }
      }
      while (runs.size() > 1) {
        int at = random.nextInt(runs.size() - 1);
        RiskGradients next = runs.remove(at + 1);
        runs.set(at, runs.get(at).then(next));
      }
      assertThat(runs.get(0).gradients()[0][0]).isCloseTo(expected, within(1e-12));
    }
  }
}
