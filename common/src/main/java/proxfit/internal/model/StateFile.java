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
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.UnusableDataException;

/** The JSON file of a saved stage, which holds the format's version and then the stage's state. */
public final class StateFile {
  private static final String NAME = "proxfit.json";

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

  static void write(Folder stage, Object state) throws IOException {
    Map<String, Object> content = new LinkedHashMap<>();
    content.put("formatVersion", FORMAT_VERSION);
    content.put("state", state);
    try (OutputStream out = stage.create(NAME)) {
      JSON.writeValue(out, content);
    }
  }

  public static <S> S read(Folder stage, Class<S> type) {
    Folder file = stage.child(NAME);
    try (JsonParser parser = JSON.createParser(stage.open(NAME))) {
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
    } catch (IOException e) {
      throw damaged(file, String.valueOf(e.getMessage()));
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

  /** Of a value whose type Jackson knows. */
  public static String text(Object value) {
    try {
      return JSON.writeValueAsString(value);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A line about a group. */
  public static <T> T parse(String line, Class<T> type) {
    try {
      return JSON.readValue(line, type);
    } catch (JsonProcessingException e) {
      throw damaged("of groups", e.getOriginalMessage());
    }
  }

  public static UnusableDataException damaged(Object file, String reason) {
    return new UnusableDataException("The model file " + file + " cannot be read: " + reason + ".");
  }
}
