package proxfit.internal.vision;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.DenseBlock;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.objective.predictor.PretrainedTrunk;

/**
 * resnet18.txt has the outputs of timm 1.0.27 on PyTorch 2.13, which resnet18.py wrote. To compare
 * a real file, give -Dweights=FILE and -Doutputs=FILE, with what that script prints for it.
 */
class PretrainedTest {
  private static final int SIDE = 75;

  @TempDir static Path folder;
  private static Path weights;

  @BeforeAll
  static void write() throws IOException {
    weights = MadeUpTrunk.write(folder.resolve("trunk.safetensors"));
  }

  @Test
  void theTrunkGivesPyTorchsOutputs() throws IOException {
    ConvolutionalNetwork network =
        (ConvolutionalNetwork)
            new Binding("resnet18:imagenet," + SIDE, 3 * SIDE * SIDE, 512).predictor();
    double[] point =
        new PretrainedTrunk(System.getProperty("weights", weights.toString()))
            .point(network.architecture());
    IntStream.range(0, 512).forEach(c -> point[network.architecture().linearAt() + 513 * c] = 1);
    Block image =
        new DenseBlock(
            3 * SIDE * SIDE,
            Vec.generate(3 * SIDE * SIDE, i -> 0.5 + 0.5 * MadeUpTrunk.wave(i, 0)),
            new Block.Targets(new double[1], null, null, null));
    double[] outputs = new double[512];
    network.at(point).scores(image, 0, 1, outputs);
    double[] expected =
        Files.readAllLines(
                Path.of(System.getProperty("outputs", "src/test/resources/resnet18.txt")))
            .stream()
            .mapToDouble(Double::parseDouble)
            .toArray();
    assertThat(outputs).containsExactly(expected, within(1e-4));
  }

  @Test
  void aFileOfNoUseIsRefusedWithItsFault() throws IOException {
    byte[] whole = Files.readAllBytes(weights);
    Map<String, byte[]> faults =
        Map.of(
            "no safetensors file", new byte[3],
            "is no safetensors file, or", "PK a zip archive".getBytes(ISO_8859_1),
            "cut short or damaged at layer", Arrays.copyOf(whole, whole.length / 2),
            "has no tensor bn1.bias", edited(whole, "\"bn1.bias", "\"bn1.BIAS"),
            "conv1.weight in the shape [64,3,3,7]", edited(whole, "[64,3,7,7]", "[64,3,3,7]"),
            "as I32", edited(whole, "F32", "I32"));
    for (Map.Entry<String, byte[]> fault : faults.entrySet()) {
      Path file = Files.write(Files.createTempFile(folder, "bad", ""), fault.getValue());
      assertThatThrownBy(new PretrainedTrunk(file.toString())::check)
          .isInstanceOf(UnusableDataException.class)
          .hasMessageContaining(fault.getKey());
    }
    assertThatThrownBy(new PretrainedTrunk(folder.toString())::check)
        .hasMessageContaining("cannot be read");
  }

  private static byte[] edited(byte[] file, String old, String other) {
    return new String(file, ISO_8859_1).replace(old, other).getBytes(ISO_8859_1);
  }

  @Test
  void aTaskHasItsOwnCoresOrItsShareOfIdleOnes() {
    assertThat(List.of(Cores.share(4, 8, 100), Cores.share(1, 8, 2), Cores.share(1, 8, 100)))
        .containsExactly(4, 4, 1);
  }
}
