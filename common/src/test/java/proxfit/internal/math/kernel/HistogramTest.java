package proxfit.internal.math.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HistogramTest {
  private static List<List<Double>> contents(Histogram histogram) {
    return histogram.buckets().stream()
        .map(own -> List.of(own.least(), own.greatest(), own.weight()))
        .toList();
  }

  @ParameterizedTest
  @CsvSource({"0,1", "1e9,1", "-5,1e-200"})
  void bucketsHoldTheirValuesInAnyOrderOfAddingAndMerging(double center, double spread) {
    SplittableRandom random = new SplittableRandom(1);
    double[] values = Vec.generate(5000, i -> center + spread * random.nextGaussian());
    Histogram whole = new Histogram(256, 1);
    Arrays.stream(values).sorted().forEach(value -> whole.add(value, 1));
    List<Histogram> parts = Stream.generate(() -> new Histogram(256, 1)).limit(40).toList();
    Arrays.stream(values)
        .forEach(value -> parts.get((int) (40 * Math.pow(random.nextDouble(), 3))).add(value, 1));
    assertThat(contents(parts.stream().reduce(new Histogram(256, 1), Histogram::merge)))
        .isEqualTo(contents(whole))
        .hasSizeLessThanOrEqualTo(256)
        .allSatisfy(
            own ->
                assertThat(own.get(2))
                    .isEqualTo(
                        (double)
                            Arrays.stream(values)
                                .filter(value -> value >= own.get(0) && value <= own.get(1))
                                .count()));
  }

  @Test
  void aHeavyValueLeavesTheOtherRunsEven() {
    Histogram values = new Histogram(256, 1);
    IntStream.rangeClosed(0, 90).forEach(value -> values.add(value, value == 0 ? 1000 : 1));
    assertThat(values.runs(4))
        .extracting(run -> Histogram.total(run, 0))
        .containsExactly(1000.0, 30.0, 30.0, 30.0);
  }
}
