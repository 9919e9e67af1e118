package proxfit.internal.model;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.UnusableDataException;

/** The JSON file of a saved stage, which holds the format's version and then the stage's state. */
public final class StateFile {
  public static final String NAME = "proxfit.json";

  /** Beside that of a model for each group: their number, and then a line for each. */
  public static final String GROUPS = "groups.jsonl";

  /**
   * Raise this for any change that an earlier release would misread, and keep reading the old
   * forms.
   */
  public static final int FORMAT_VERSION = 1;

  /** Java's own conversion of numbers is several times slower, which shows with many groups. */
  public static final ObjectMapper JSON =
      JsonMapper.builder()
          .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
          .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
          .build();

  private StateFile() {}

  public static void write(OutputStream out, Object state) throws IOException {
    Map<String, Object> content = new LinkedHashMap<>();
    content.put("formatVersion", FORMAT_VERSION);
    content.put("state", state);
    JSON.writeValue(out, content);
  }

  /** The file is named in messages. */
  public static <S> S read(InputStream in, Object file, Class<S> type) throws IOException {
    try (JsonParser parser = JSON.createParser(in)) {
      if (parser.nextToken() != JsonToken.START_OBJECT
          || !"formatVersion".equals(parser.nextFieldName())) {
        throw damaged(file, "it has no format version");
      }
      int version = parser.nextIntValue(0);
      if (version > FORMAT_VERSION) {
        throw new UnusableDataException(
            "The model %s has format version %s, but this proxfit reads up to %s; upgrade proxfit."
                .formatted(file, version, FORMAT_VERSION));
      }
      if (!"state".equals(parser.nextFieldName()) || parser.nextToken() != JsonToken.START_OBJECT) {
        throw damaged(file, "it has no state");
      }
      return JSON.readValue(parser, type);
    } catch (JsonProcessingException e) {
      throw damaged(file, e.getOriginalMessage());
    }
  }

  /** The settings among these fields, where each has this name. */
  public static FitSettings settings(JsonNode fields, Function<Setting<?>, String> name) {
    FitSettings settings = FitSettings.defaults();
    for (Setting<?> setting : Setting.all()) {
      JsonNode value = fields.get(name.apply(setting));
      settings =
          value == null
              ? settings
              : settings.withValue(setting, JSON.convertValue(value, setting.type()));
    }
    return settings;
  }

  /** The first line of {@link #GROUPS}, by which a truncated file is known. */
  public static String headOfGroups(long count) {
    return "{\"groups\":" + count + "}";
  }

  public static void requireGroups(@Nullable String head, long count) throws IOException {
    if (!headOfGroups(count).equals(head)) {
      throw new IOException("some of its groups are lost");
    }
  }

  public static UnusableDataException damaged(Object file, String reason) {
    return new UnusableDataException("The model file " + file + " cannot be read: " + reason + ".");
  }
}
