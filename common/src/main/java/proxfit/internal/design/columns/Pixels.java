package proxfit.internal.design.columns;

import java.awt.color.CMMException;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.MemoryCacheImageInputStream;
import org.apache.commons.codec.digest.DigestUtils;
import proxfit.UnusableDataException;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.text.Text;

/** Decodes a JPEG or PNG image into the row that a convolutional network takes. */
public final class Pixels {
  private static final int SIDE = ConvolutionalNetwork.SIDE;
  private static final int COLOURS = ConvolutionalNetwork.COLOURS;

  /** A photograph, which takes some 100 MB once it is decoded. */
  private static final long MOST_PIXELS = 25_000_000;

  /** What is wrong with an image, which is known by the hash of its bytes. */
  public static final class Fault extends Exception {
    public final String hash;
    public final String predicate;

    private Fault(String hash, String predicate) {
      this.hash = hash;
      this.predicate = predicate;
    }
  }

  private Pixels() {}

  /** If the failure is one of an image. */
  public static Optional<Fault> faultOf(Throwable failure) {
    return Optional.ofNullable(failure.getCause() instanceof Fault fault ? fault : null);
  }

  private static UnusableDataException unusable(byte[] file, String predicate) {
    Fault fault = new Fault(DigestUtils.md5Hex(file), predicate);
    UnusableDataException error =
        new UnusableDataException(
            "The image with the MD5 hash " + fault.hash + " " + predicate + ".");
    error.initCause(fault);
    return error;
  }

  public static Entries of(byte[] file) {
    String format = file.length > 0 && file[0] == (byte) 0xff ? "jpeg" : "png";
    ImageReader reader = ImageIO.getImageReadersByFormatName(format).next();
    List<String> warnings = new ArrayList<>();
    try (ImageInputStream in = new MemoryCacheImageInputStream(new ByteArrayInputStream(file))) {
      reader.setInput(in, true, true);
      reader.addIIOReadWarningListener((source, warning) -> warnings.add(warning));
      if ((long) reader.getWidth(0) * reader.getHeight(0) > MOST_PIXELS) {
        throw unusable(
            file,
            "is %s by %s, but the limit is %s"
                .formatted(
                    reader.getWidth(0), reader.getHeight(0), Text.count(MOST_PIXELS, "pixel")));
      }
      BufferedImage image = reader.read(0);
      // The reader only warns of a JPEG that ends early, and paints the rest grey.
      if (warnings.stream()
          .anyMatch(warning -> warning.matches("(?is).*(truncated|premature).*"))) {
        throw unusable(file, "is cut short");
      }
      return Entries.dense(resized(image));
    } catch (IOException
        | IllegalArgumentException
        | IndexOutOfBoundsException
        | NegativeArraySizeException
        | CMMException e) {
      throw unusable(
          file,
          "is no JPEG or PNG that can be decoded (%s; %s)"
              .formatted(Text.count(file.length, "byte"), e.getMessage()));
    } finally {
      reader.dispose();
    }
  }

  /** Each new pixel is the mean of those that it touches. Transparency is ignored. */
  private static double[] resized(BufferedImage image) {
    double[] row = new double[SIDE * SIDE * COLOURS];
    // Java would take a grey level for linear light, and brighten it.
    boolean grey = image.getColorModel().getNumColorComponents() == 1;
    double white = grey ? (1 << image.getColorModel().getComponentSize(0)) - 1 : 255;
    for (int pixel = 0; pixel < SIDE * SIDE; pixel++) {
      int[] across = span(pixel % SIDE, image.getWidth());
      int[] down = span(pixel / SIDE, image.getHeight());
      int[] values =
          grey
              ? image
                  .getRaster()
                  .getSamples(across[0], down[0], across[1], down[1], 0, (int[]) null)
              : image.getRGB(across[0], down[0], across[1], down[1], null, 0, across[1]);
      for (int colour = 0; colour < COLOURS; colour++) {
        long sum = 0;
        for (int value : values) {
          sum += grey ? value : (value >> (Byte.SIZE * (COLOURS - 1 - colour))) & 0xff;
        }
        row[pixel * COLOURS + colour] = sum / (white * values.length);
      }
    }
    return row;
  }

  /** The first of them along one side, and their number. */
  private static int[] span(int place, long length) {
    int first = (int) (place * length / SIDE);
    return new int[] {first, (int) (((place + 1) * length + SIDE - 1) / SIDE) - first};
  }
}
