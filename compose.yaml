services:
  shopbell:
    build: .
    restart: unless-stopped
    init: true
    env_file: .env
    # These belong to the container, whatever .env says.
    environment:
      HOST: 0.0.0.0
      PORT: "3000"
      DATA_DIR: /data
    # Only this machine's reverse proxy or tunnel can reach it.
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - data:/data
    stop_grace_period: 15s

volumes:
  data:
