package proxfit.rdd;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.util.List;
import org.apache.spark.serializer.KryoRegistrator;
import org.apache.spark.sql.types.StructType;
import proxfit.internal.spark.Caches;
import proxfit.internal.spark.Serialized;

/** For spark.kryo.registrator, in a session that sets spark.kryo.registrationRequired. */
public final class ProxKryoRegistrator implements KryoRegistrator {
  @Override
  public void registerClasses(Kryo kryo) {
    // All of proxfit's own values travel in envelopes; the arrays are what Spark collects them in.
    List.of(
            Serialized.class,
            Caches.elementClass(),
            Serialized[].class,
            Object[].class,
            byte[][].class)
        .forEach(kryo::register);
    // Spark collects the schemas of Parquet files, but registers only some of the types in them.
    kryo.register(StructType.class, new JavaSerializer());
  }
}
