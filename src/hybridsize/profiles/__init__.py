"""One unit's output in each hour, per rated kW, from pvlib and windpowerlib."""
