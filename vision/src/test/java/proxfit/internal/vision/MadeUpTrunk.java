package proxfit.internal.vision;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A safetensors file with the tensors of ResNet18, and the values of resnet18.py. */
final class MadeUpTrunk {
  private MadeUpTrunk() {}

  static double wave(long index, int phase) {
    return Math.sin((double) (index * index % 9973 + phase));
  }

  private static Map<String, List<Integer>> shapes() {
    Map<String, List<Integer>> shapes = new LinkedHashMap<>();
    add(shapes, "conv1", "bn1", List.of(64, 3, 7, 7));
    for (int block = 0, inputs = 64; block < 8; inputs = 64 << (block++ / 2)) {
      String name = "layer" + (1 + block / 2) + "." + block % 2 + ".";
      int width = 64 << (block / 2);
      add(shapes, name + "conv1", name + "bn1", List.of(width, inputs, 3, 3));
      add(shapes, name + "conv2", name + "bn2", List.of(width, width, 3, 3));
      if (inputs < width) {
        add(shapes, name + "downsample.0", name + "downsample.1", List.of(width, inputs, 1, 1));
      }
    }
    return shapes;
  }

  private static void add(
      Map<String, List<Integer>> shapes, String convolution, String norm, List<Integer> shape) {
    shapes.put(convolution + ".weight", shape);
    Stream.of(".weight", ".bias", ".running_mean", ".running_var")
        .forEach(part -> shapes.put(norm + part, shape.subList(0, 1)));
  }

  static Path write(Path file) throws IOException {
    Map<String, Object> header = new LinkedHashMap<>();
    ByteBuffer data = ByteBuffer.allocate(45_000_000).order(ByteOrder.LITTLE_ENDIAN);
    shapes()
        .forEach(
            (name, shape) -> {
              int count = shape.stream().reduce(1, Math::multiplyExact);
              int phase = name.chars().sum();
              double size = shape.size() == 4 ? 2 / Math.sqrt((double) count / shape.get(0)) : 0.3;
              double level = shape.size() == 1 && name.matches(".*(weight|running_var)") ? 1 : 0;
              header.put(
                  name,
                  Map.of(
                      "dtype",
                      "F32",
                      "shape",
                      shape,
                      "data_offsets",
                      List.of(data.position(), data.position() + 4 * count)));
              IntStream.range(0, count)
                  .forEach(i -> data.putFloat((float) (size * wave(i, phase) + level)));
            });
    byte[] json = new ObjectMapper().writeValueAsBytes(header);
    return Files.write(
        file,
        ByteBuffer.allocate(8 + json.length + data.position())
            .order(ByteOrder.LITTLE_ENDIAN)
            .putLong(json.length)
            .put(json)
            .put(data.flip())
            .array());
  }
}
