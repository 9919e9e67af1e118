package proxfit.internal.spark;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import org.junit.jupiter.api.Test;
import proxfit.internal.math.kernel.Vec;

class SerializedTest {
  @Test
  void zerosDoNotTravelAndAllBitsArrive() {
    double[] sums =
        Vec.generate(
            1 << 20, i -> i % 97 == 0 ? i - 0.5 : i == 31 ? -0.0 : i == 63 ? Double.NaN : 0);
    byte[] bytes = new Serialized<>(new double[][] {sums, sums}).toBytes();
    assertThat(bytes.length).isLessThan(sums.length / 4);
    assertThat(
            Arrays.deepEquals(
                Serialized.<double[][]>of(bytes).content(), new double[][] {sums, sums}))
        .isTrue();
  }
}
