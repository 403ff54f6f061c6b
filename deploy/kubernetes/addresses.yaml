# Where your Kafka and Redis are. Passwords go in the Secret streamer-secrets.
apiVersion: v1
kind: ConfigMap
metadata:
  name: streamer-addresses
data:
  STREAMER_BROKER: kafka:9092
  STREAMER_STORE: redis://redis:6379
