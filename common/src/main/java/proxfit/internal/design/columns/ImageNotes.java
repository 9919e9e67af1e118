package proxfit.internal.design.columns;

import java.awt.image.BufferedImage;
import java.awt.image.Raster;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;

/** What a JPEG or PNG file says about its pixels, and Java's readers overlook. */
final class ImageNotes {
  private static final int START_OF_SCAN = 0xda;
  private static final int EXIF_SEGMENT = 0xe1;
  private static final int ADOBE_SEGMENT = 0xee;
  private static final int ORIENTATION_TAG = 0x112;

  /** Adobe's code for inks that are stored as luminance and chrominance. */
  private static final int YCCK = 2;

  private int orientation = 1;
  private int components;
  private int adobeTransform = -1;

  ImageNotes(byte[] file) {
    try {
      if (file[0] == (byte) 0xff) {
        readSegments(ByteBuffer.wrap(file));
      } else {
        readChunks(ByteBuffer.wrap(file));
      }
    } catch (IndexOutOfBoundsException expected) {
      // The decoder judges a damaged file.
    }
  }

  private void readSegments(ByteBuffer jpeg) {
    for (int at = 2; jpeg.get(at) == (byte) 0xff && unsigned(jpeg, at + 1) != START_OF_SCAN; ) {
      int marker = unsigned(jpeg, at + 1);
      int body = at + 4;
      if (marker == EXIF_SEGMENT && has(jpeg, body, "Exif\0\0")) {
        readExif(jpeg.slice(body + 6, jpeg.getChar(at + 2) - 8));
      } else if (marker == ADOBE_SEGMENT && has(jpeg, body, "Adobe")) {
        adobeTransform = unsigned(jpeg, body + 11);
      } else if (marker >= 0xc0 && marker <= 0xc2) {
        components = unsigned(jpeg, body + 5);
      }
      at += marker == 0xff ? 1 : 2 + jpeg.getChar(at + 2);
    }
  }

  private void readChunks(ByteBuffer png) {
    for (int at = 8; !has(png, at + 4, "IEND") && png.getInt(at) >= 0; at += 12 + png.getInt(at)) {
      if (has(png, at + 4, "eXIf")) {
        readExif(png.slice(at + 8, png.getInt(at)));
      }
    }
  }

  /** A TIFF header, and then a directory of entries of twelve bytes. */
  private void readExif(ByteBuffer tiff) {
    try {
      tiff.order(tiff.get(0) == 'I' ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
      int directory = tiff.getInt(4);
      for (int e = 0, at = directory + 2; e < tiff.getChar(directory); e++, at += 12) {
        int value = tiff.getChar(at + 8);
        orientation =
            tiff.getChar(at) == ORIENTATION_TAG && value >= 1 && value <= 8 ? value : orientation;
      }
    } catch (IndexOutOfBoundsException expected) {
      // Viewers show such an image as it is stored, and the later segments still count.
    }
  }

  private static int unsigned(ByteBuffer bytes, int at) {
    return Byte.toUnsignedInt(bytes.get(at));
  }

  private static boolean has(ByteBuffer bytes, int at, String text) {
    return IntStream.range(0, text.length()).allMatch(i -> bytes.get(at + i) == text.charAt(i));
  }

  /** As EXIF numbers them; 1 is upright. */
  int orientation() {
    return orientation;
  }

  /** Whether it is a JPEG in cyan, magenta, yellow and black. */
  boolean hasInks() {
    return components == 4;
  }

  /**
   * The colours of such a file's samples, with no colour profile. Adobe stores what an ink leaves.
   */
  BufferedImage fromInks(Raster samples) {
    BufferedImage image =
        new BufferedImage(samples.getWidth(), samples.getHeight(), BufferedImage.TYPE_INT_RGB);
    double[] left = new double[4];
    for (int y = 0; y < image.getHeight(); y++) {
      for (int x = 0; x < image.getWidth(); x++) {
        samples.getPixel(x, y, left);
        if (adobeTransform == YCCK) {
          double luminance = left[0];
          double blue = left[1] - 128;
          double red = left[2] - 128;
          left[0] = 255 - (luminance + 1.402 * red);
          left[1] = 255 - (luminance - 0.344136 * blue - 0.714136 * red);
          left[2] = 255 - (luminance + 1.772 * blue);
        } else if (adobeTransform < 0) {
          Arrays.setAll(left, ink -> 255 - left[ink]);
        }
        int rgb = 0;
        for (int ink = 0; ink < 3; ink++) {
          rgb = rgb << Byte.SIZE | (int) Math.round(Vec.clip(left[ink], 0, 255) * left[3] / 255);
        }
        image.setRGB(x, y, rgb);
      }
    }
    return image;
  }
}
