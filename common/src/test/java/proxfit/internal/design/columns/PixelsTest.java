package proxfit.internal.design.columns;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import javax.imageio.ImageIO;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;
import proxfit.UnusableDataException;

class PixelsTest {
  private static byte[] file(BufferedImage image, String format) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    ImageIO.write(image, format, bytes);
    return bytes.toByteArray();
  }

  @Test
  void aPixelIsTheMeanOfThoseThatItCovers() throws IOException {
    BufferedImage image = new BufferedImage(64, 16, BufferedImage.TYPE_INT_ARGB);
    image.setRGB(2, 0, 0xffff3300);
    double[] expected = new double[3072];
    // The second pixel of the first two lines.
    System.arraycopy(new double[] {0.5, 0.1}, 0, expected, 3, 2);
    System.arraycopy(new double[] {0.5, 0.1}, 0, expected, 99, 2);
    assertThat(Pixels.of(file(image, "png")).values()).containsExactly(expected, within(1e-15));
  }

  @Test
  void aGreyImageIsAsBrightAsTheSameInColour() throws IOException {
    BufferedImage image = new BufferedImage(1, 1, BufferedImage.TYPE_BYTE_GRAY);
    image.getRaster().setSample(0, 0, 0, 51);
    assertThat(Pixels.of(file(image, "png")).values()).containsOnly(0.2);
  }

  @Test
  void whatIsNoWholeImageIsRefusedByItsHash() throws IOException {
    BufferedImage image = new BufferedImage(64, 64, BufferedImage.TYPE_INT_RGB);
    image.setRGB(0, 0, 64, 64, new SplittableRandom(1).ints(64 * 64).toArray(), 0, 64);
    for (byte[] whole : List.of(file(image, "png"), file(image, "jpeg"))) {
      for (int length : new int[] {0, 3, 40, whole.length / 2}) {
        byte[] cut = Arrays.copyOf(whole, length);
        assertThatThrownBy(() -> Pixels.of(cut))
            .isInstanceOf(UnusableDataException.class)
            .hasMessageContaining(DigestUtils.md5Hex(cut));
      }
    }
    assertThatThrownBy(() -> Pixels.of(file(image, "gif"))).hasMessageContaining("no JPEG or PNG");
    assertThatThrownBy(
            () ->
                Pixels.of(
                    file(new BufferedImage(6000, 5000, BufferedImage.TYPE_BYTE_BINARY), "png")))
        .hasMessageContaining("6000 by 5000");
  }
}
