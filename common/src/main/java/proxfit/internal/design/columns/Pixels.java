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
import proxfit.internal.text.Text;

/** Decodes a JPEG or PNG image into the row that a convolutional network takes. */
public final class Pixels {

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

  /** Upright, and scaled to a square of this side. */
  public static Entries of(byte[] file, int side) {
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
      ImageNotes notes = new ImageNotes(file);
      BufferedImage image =
          notes.hasInks() ? notes.fromInks(reader.readRaster(0, null)) : reader.read(0);
      // The reader only warns of a JPEG that ends early, and paints the rest grey.
      if (warnings.stream()
          .anyMatch(warning -> warning.matches("(?is).*(truncated|premature).*"))) {
        throw unusable(file, "is cut short");
      }
      return Entries.dense(new Scaled(image, side).pixels(notes.orientation()));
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
}
