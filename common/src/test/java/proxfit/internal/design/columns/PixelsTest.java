package proxfit.internal.design.columns;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import javax.imageio.ImageIO;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.UnusableDataException;
import proxfit.internal.math.kernel.Vec;

class PixelsTest {
  private static Entries pixels(byte[] file) {
    return Pixels.of(file, 32);
  }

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
    assertThat(pixels(file(image, "png")).values()).containsExactly(expected, within(1e-15));
  }

  @Test
  void aGreyImageIsAsBrightAsTheSameInColour() throws IOException {
    BufferedImage image = new BufferedImage(1, 1, BufferedImage.TYPE_BYTE_GRAY);
    image.getRaster().setSample(0, 0, 0, 51);
    assertThat(pixels(file(image, "png")).values()).containsOnly(0.2);
  }

  @Test
  void whatIsNoWholeImageIsRefusedByItsHash() throws IOException {
    BufferedImage image = new BufferedImage(64, 64, BufferedImage.TYPE_INT_RGB);
    image.setRGB(0, 0, 64, 64, new SplittableRandom(1).ints(64 * 64).toArray(), 0, 64);
    for (byte[] whole : List.of(file(image, "png"), file(image, "jpeg"))) {
      for (int length : new int[] {0, 3, 40, whole.length / 2}) {
        byte[] cut = Arrays.copyOf(whole, length);
        assertThatThrownBy(() -> pixels(cut))
            .isInstanceOf(UnusableDataException.class)
            .hasMessageContaining(DigestUtils.md5Hex(cut));
      }
    }
    assertThatThrownBy(() -> pixels(file(image, "gif"))).hasMessageContaining("no JPEG or PNG");
    assertThatThrownBy(
            () ->
                pixels(file(new BufferedImage(6000, 5000, BufferedImage.TYPE_BYTE_BINARY), "png")))
        .hasMessageContaining("6000 by 5000");
  }

  /** The corners, line by line, as Pillow's exif_transpose leaves them. */
  @ParameterizedTest
  @CsvSource({
    "1,1234", "2,2143", "3,4321", "4,3412", "5,1324", "6,3142", "7,4231", "8,2413", "9,1234"
  })
  void anImageIsTurnedAsItsExifSays(int orientation, String corners) throws IOException {
    BufferedImage image = new BufferedImage(64, 32, BufferedImage.TYPE_BYTE_GRAY);
    for (int pixel = 0; pixel < 64 * 32; pixel++) {
      image
          .getRaster()
          .setSample(pixel % 64, pixel / 64, 0, 51 * (1 + pixel % 64 / 32 + pixel / 64 / 16 * 2));
    }
    ByteBuffer tiff =
        ByteBuffer.allocate(26)
            .order(orientation % 2 == 0 ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
    tiff.putShort((short) (orientation % 2 == 0 ? 0x4949 : 0x4d4d)).putShort((short) 42).putInt(8);
    tiff.putShort((short) 1)
        .putShort((short) 0x112)
        .putShort((short) 3)
        .putInt(1)
        .putShort((short) orientation);
    byte[] segment =
        ByteBuffer.allocate(36)
            .putInt(0xffe10022)
            .put("Exif\0\0".getBytes(UTF_8))
            .put(tiff.array())
            .array();
    byte[] chunk =
        ByteBuffer.allocate(38).putInt(26).put("eXIf".getBytes(UTF_8)).put(tiff.array()).array();
    for (byte[] noted :
        List.of(
            inserted(20, file(image, "jpeg"), segment), inserted(33, file(image, "png"), chunk))) {
      assertThat(Vec.gather(pixels(noted).values(), new int[] {0, 93, 2976, 3069}))
          .containsExactly(
              corners.chars().mapToDouble(corner -> (corner - '0') / 5.0).toArray(), within(0.01));
    }
  }

  /** Pillow 13 wrote the file, and reads these colours from it. */
  @Test
  void inksBecomeColours() throws IOException {
    try (InputStream in = PixelsTest.class.getResourceAsStream("/images/inks.jpg")) {
      assertThat(
              Vec.scale(
                  255,
                  Vec.gather(pixels(in.readAllBytes()).values(), new int[] {0, 1, 2, 93, 94, 95})))
          .containsExactly(new double[] {49, 190, 225, 165, 49, 23}, within(1.5));
    }
  }

  @Test
  void enlargingForAPretrainedNetworkInterpolates() throws IOException {
    BufferedImage image = new BufferedImage(2, 1, BufferedImage.TYPE_BYTE_GRAY);
    image.getRaster().setSample(1, 0, 0, 255);
    assertThat(Pixels.of(file(image, "png"), 40).values())
        .containsExactly(
            Vec.generate(4800, i -> Vec.clip((i / 3 % 40 + 0.5) / 20 - 0.5, 0, 1)), within(1e-7));
  }

  private static byte[] inserted(int at, byte[] file, byte[] more) {
    return ByteBuffer.allocate(file.length + more.length)
        .put(file, 0, at)
        .put(more)
        .put(file, at, file.length - at)
        .array();
  }
}
