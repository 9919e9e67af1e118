package proxfit.internal.spark;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.io.Serializable;

/**
 * Carries a value by Java serialisation even when Spark is set to Kryo, which cannot write records
 * or the JDK's immutable lists.
 */
@DefaultSerializer(JavaSerializer.class)
final class Envelope<T> implements Serializable {
  private static final long serialVersionUID = 1L;

  private final T content;

  Envelope(T content) {
    this.content = content;
  }

  T content() {
    return content;
  }
}
