package proxfit.internal.vision;

import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.SplittableRandom;
import javax.imageio.ImageIO;
import proxfit.internal.design.columns.Entries;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;

/** Small images whose class is the direction of their stripes. */
final class Pictures {
  private Pictures() {}

  static byte[] file(BufferedImage image, String format) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      ImageIO.write(image, format, bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  static byte[] striped(boolean upright, int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int side = 32 + 16 * (seed % 3);
    BufferedImage image =
        new BufferedImage(
            side, side, seed % 5 == 0 ? BufferedImage.TYPE_BYTE_GRAY : BufferedImage.TYPE_INT_RGB);
    int phase = random.nextInt(16);
    for (int pixel = 0; pixel < side * side; pixel++) {
      int along = upright ? pixel % side : pixel / side;
      image.setRGB(
          pixel % side,
          pixel / side,
          ((along + phase) / 6 % 2) * 0x808080 + (random.nextInt() & 0x7f7f7f));
    }
    return file(image, seed % 2 == 0 ? "png" : "jpeg");
  }

  static Block noise(int rows, int classes) {
    SplittableRandom random = new SplittableRandom(1);
    BlockBuilder builder = new BlockBuilder(ConvolutionalNetwork.INPUTS, rows);
    for (int i = 0; i < rows; i++) {
      builder.add(
          Entries.dense(random.doubles(ConvolutionalNetwork.INPUTS).toArray()).view(new RowView()),
          i % classes,
          1,
          0);
    }
    return builder.build();
  }

  static ConvolutionalNetwork network(String problem, int classes) {
    return (ConvolutionalNetwork)
        new Binding(problem, ConvolutionalNetwork.INPUTS, classes).predictor();
  }
}
