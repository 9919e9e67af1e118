package proxfit.internal.objective.predictor;

import java.util.ArrayList;
import java.util.List;
import proxfit.internal.math.kernel.Vec;

/** All layers of ResNet18 but the last, in a safetensors file with the names of torchvision. */
public record PretrainedTrunk(String file) {
  /** Throws if the file is of no use, so that a command need not read its images to learn that. */
  public void check() {
    double[] unused = point(Architecture.imageNetResNet18(ConvolutionalNetwork.SIDE, 1));
  }

  /**
   * A point of {@link Architecture#imageNetResNet18}, with its statistics and a last layer of
   * zeros.
   */
  public double[] point(Architecture network) {
    Safetensors tensors = new Safetensors(file);
    double[] point = new double[network.terms().size() + 1];
    List<String[]> names = names(network);
    for (Architecture.Convolution layer : network.convolutions()) {
      String[] own = names.remove(0);
      int outputs = layer.outputs();
      double[] weights =
          tensors.read(own[0] + ".weight", outputs, layer.inputs(), layer.side(), layer.side());
      System.arraycopy(weights, 0, point, layer.at(), weights.length);
      int gains = layer.at() + weights.length;
      int means = network.parameters() + layer.signal();
      System.arraycopy(
          Vec.minus(tensors.read(own[1] + ".weight", outputs), Vec.filled(outputs, 1)),
          0,
          point,
          gains,
          outputs);
      System.arraycopy(tensors.read(own[1] + ".bias", outputs), 0, point, gains + outputs, outputs);
      System.arraycopy(tensors.read(own[1] + ".running_mean", outputs), 0, point, means, outputs);
      System.arraycopy(
          tensors.read(own[1] + ".running_var", outputs),
          0,
          point,
          means + network.signals(),
          outputs);
    }
    return point;
  }

  /** Of each convolution and of its normalisation. */
  private static List<String[]> names(Architecture network) {
    List<String[]> names = new ArrayList<>();
    for (int u = 0; u < network.units().size(); u++) {
      Architecture.Unit unit = network.units().get(u);
      String block = u == 0 ? "" : "layer" + (u + 1) / 2 + "." + (u + 1) % 2 + ".";
      for (int c = 1; c <= unit.path().size(); c++) {
        names.add(new String[] {block + "conv" + c, block + "bn" + c});
      }
      if (!unit.shortcut().isEmpty()) {
        names.add(new String[] {block + "downsample.0", block + "downsample.1"});
      }
    }
    return names;
  }
}
