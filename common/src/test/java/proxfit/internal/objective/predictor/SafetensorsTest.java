package proxfit.internal.objective.predictor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SafetensorsTest {
  /** Each type's bytes for 1.5, −0.125, zero and 2^−24, the least half that is not zero. */
  @ParameterizedTest
  @CsvSource({
    "F16,003e00b000000100",
    "BF16,c03f00be00008033",
    "F32,0000c03f000000be0000000000008033",
    "F64,000000000000f83f000000000000c0bf0000000000000000000000000000703e"
  })
  void everyFloatingTypeIsRead(String type, String hex, @TempDir Path folder) throws IOException {
    byte[] data = HexFormat.of().parseHex(hex);
    byte[] header =
        "{\"t\": {\"dtype\": \"%s\", \"shape\": [2, 2], \"data_offsets\": [0, %d]}}"
            .formatted(type, data.length)
            .getBytes(UTF_8);
    ByteBuffer file =
        ByteBuffer.allocate(8 + header.length + data.length)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putLong(header.length)
            .put(header)
            .put(data);
    assertThat(
            new Safetensors(Files.write(folder.resolve("t"), file.array()).toString())
                .read("t", 2, 2))
        .containsExactly(1.5, -0.125, 0, 0x1p-24);
  }
}
