package proxfit.internal.objective.loss;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ManualLossTest {
  @Test
  void theManualsLossCompiles(@TempDir Path folder) throws IOException {
    String manual = Files.readString(Path.of("../docs/architecture.md"));
    Matcher code = Pattern.compile("(?s)```java\\n(.*?class (\\w+).*?)```").matcher(manual);
    assertThat(code.find()).isTrue();
    Path source = Files.writeString(folder.resolve(code.group(2) + ".java"), code.group(1));
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    String[] arguments = {
      "-encoding", "UTF-8", "-proc:none", "-cp", "target/classes", source.toString()
    };
    int result =
        javax.tools.ToolProvider.getSystemJavaCompiler().run(null, null, errors, arguments);
    assertThat(result).as(errors.toString(UTF_8)).isZero();
  }
}
