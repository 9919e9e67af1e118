package proxfit.internal.design.columns;

import java.awt.image.BufferedImage;
import java.util.List;
import proxfit.internal.math.block.DenseValues;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;

/** An image as a square of pixels. Transparency is ignored. */
record Scaled(BufferedImage image, int side) {
  private static final int COLOURS = ConvolutionalNetwork.COLOURS;

  /** Line by line, after the turn or mirror that EXIF's orientation from 1 to 8 asks for. */
  DenseValues pixels(int orientation) {
    boolean swaps = orientation > 4;
    boolean mirrorsAcross = List.of(2, 3, 7, 8).contains(orientation);
    boolean mirrorsDown = List.of(3, 4, 6, 7).contains(orientation);
    List<Span> across = Lists.generate(side, place -> span(place, image.getWidth()));
    List<Span> down = Lists.generate(side, place -> span(place, image.getHeight()));
    double[] row = new double[side * side * COLOURS];
    for (int pixel = 0; pixel < side * side; pixel++) {
      int x = swaps ? pixel / side : pixel % side;
      int y = swaps ? pixel % side : pixel / side;
      mix(
          across.get(mirrorsAcross ? side - 1 - x : x),
          down.get(mirrorsDown ? side - 1 - y : y),
          row,
          pixel * COLOURS);
    }
    if (side == ConvolutionalNetwork.SIDE) {
      return DenseValues.of(row);
    }
    // Large images fill the cache, and a network computes in floats anyway.
    return DenseValues.narrowest(Vec.generate(row.length, i -> (float) row[i]));
  }

  /** Along one side: the first old pixel of a new one, and the weights from there on. */
  private record Span(int first, double[] weights) {}

  /**
   * A new pixel is the mean of those that it touches. But a pretrained network would take blocks
   * for edges, so enlarging to its side interpolates.
   */
  private Span span(int place, long length) {
    if (length < side && side > ConvolutionalNetwork.SIDE) {
      double centre =
          Vec.clip((place + 0.5) * (double) length / side - 0.5, 0, (double) (length - 1));
      double share = centre - (int) centre;
      return new Span(
          (int) centre, share == 0 ? new double[] {1} : new double[] {1 - share, share});
    }
    int first = (int) (place * length / side);
    return new Span(first, Vec.filled((int) (((place + 1) * length + side - 1) / side) - first, 1));
  }

  private void mix(Span across, Span down, double[] row, int at) {
    int width = across.weights.length;
    int height = down.weights.length;
    // Java would take a grey level for linear light, and brighten it.
    boolean grey = image.getColorModel().getNumColorComponents() == 1;
    double white = grey ? (1 << image.getColorModel().getComponentSize(0)) - 1 : 255;
    int[] values =
        grey
            ? image.getRaster().getSamples(across.first, down.first, width, height, 0, (int[]) null)
            : image.getRGB(across.first, down.first, width, height, null, 0, width);
    for (int colour = 0; colour < COLOURS; colour++) {
      double sum = 0;
      for (int i = 0; i < values.length; i++) {
        int value = grey ? values[i] : (values[i] >> (Byte.SIZE * (COLOURS - 1 - colour))) & 0xff;
        sum += down.weights[i / width] * across.weights[i % width] * value;
      }
      row[at + colour] = sum / (white * Vec.sum(across.weights) * Vec.sum(down.weights));
    }
  }
}
