package proxfit.internal.objective.predictor;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import proxfit.UnusableDataException;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * Reads tensors from a safetensors file: the length of a JSON header, that header, and the tensors'
 * bytes, all little-endian.
 */
final class Safetensors {
  private final String name;
  private final JsonNode header;
  private final ByteBuffer data;

  Safetensors(String name) {
    this.name = name;
    try (FileChannel channel = FileChannel.open(Path.of(name))) {
      ByteBuffer all =
          channel
              .map(FileChannel.MapMode.READ_ONLY, 0, Math.min(channel.size(), Integer.MAX_VALUE))
              .order(ByteOrder.LITTLE_ENDIAN);
      long length = all.remaining() < Long.BYTES ? 0 : all.getLong();
      if (length < 2 || length > all.remaining()) {
        throw unusable("is no safetensors file, or is cut short");
      }
      byte[] json = new byte[(int) length];
      all.get(json);
      header = new ObjectMapper().readTree(json);
      data = all.slice().order(ByteOrder.LITTLE_ENDIAN);
    } catch (JsonProcessingException e) {
      throw unusable("is no safetensors file");
    } catch (IOException | InvalidPathException e) {
      throw unusable("cannot be read; it has to be a file on this host");
    }
  }

  private UnusableDataException unusable(String predicate) {
    return Faults.unusable("The pretrained file %s %s.", Text.quote(name), predicate);
  }

  /** Throws unless the tensor has this shape and finite values. */
  double[] read(String tensor, int... shape) {
    JsonNode entry = header.path(tensor);
    if (entry.isMissingNode()) {
      throw unusable("has no tensor " + tensor + ", so it is no ResNet18 of timm or torchvision");
    }
    String wanted = Arrays.toString(shape).replace(" ", "");
    if (!entry.path("shape").toString().equals(wanted)) {
      throw unusable("has " + tensor + " in the shape " + entry.path("shape") + ", not " + wanted);
    }
    String type = entry.path("dtype").asText();
    int bytes =
        switch (type) {
          case "F64" -> 8;
          case "F32" -> 4;
          case "F16", "BF16" -> 2;
          default ->
              throw unusable("has " + tensor + " as " + type + ", not as floating-point numbers");
        };
    int count = Arrays.stream(shape).reduce(1, Math::multiplyExact);
    long first = entry.path("data_offsets").path(0).asLong(-1);
    long end = entry.path("data_offsets").path(1).asLong(-1);
    if (first < 0 || end - first != (long) count * bytes || end > data.limit()) {
      throw unusable("is cut short or damaged at " + tensor);
    }
    IntToDoubleFunction at =
        switch (type) {
          case "F64" -> data::getDouble;
          case "F32" -> data::getFloat;
          case "F16" -> place -> half(data.getShort(place));
          default -> place -> Float.intBitsToFloat(data.getShort(place) << Short.SIZE);
        };
    double[] values = Vec.generate(count, i -> at.applyAsDouble((int) first + i * bytes));
    if (!Double.isFinite(Vec.maxAbs(values))) {
      throw unusable("has a NaN or an infinite value in " + tensor);
    }
    return values;
  }

  /** IEEE 754's binary16: a sign, five bits of exponent and ten of fraction. */
  private static double half(short bits) {
    int exponent = (bits >> 10) & 0x1f;
    int fraction = bits & 0x3ff;
    double size =
        exponent == 0x1f
            ? Double.NaN
            : Math.scalb(
                (double) (exponent == 0 ? fraction : fraction + 0x400), Math.max(1, exponent) - 25);
    return bits < 0 ? -size : size;
  }
}
