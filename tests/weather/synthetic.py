"""Made-up but plausible weather for any place and year, and files of it in the layouts of real sources."""

import numpy as np
import pandas as pd
import xarray as xr

# NASA's name for each column of `weather`, and its line in the header.
NASA = {
    "ALLSKY_SFC_SW_DWN": ("ghi", "All Sky Surface Shortwave Downward Irradiance (Wh/m^2)"),
    "T2M": ("temp_air", "Temperature at 2 Meters (C)"),
    "WS10M": ("wind_10", "Wind Speed at 10 Meters (m/s)"),
    "WS50M": ("wind_50", "Wind Speed at 50 Meters (m/s)"),
}


def weather(latitude, longitude, years=2021, seed=0, utc_offset=0):
    """Hourly `ghi`, `temp_air`, `wind_10` and `wind_50`, by the start of each hour in UTC.

    `years` is one year or several, each from midnight on a clock `utc_offset` hours ahead of UTC.
    """
    return pd.concat(_year(latitude, longitude, int(year), seed, utc_offset) for year in np.atleast_1d(years))


def _year(latitude, longitude, year, seed, utc_offset):
    random = np.random.default_rng(
        [seed, year, round((latitude + 90) * 1000), round((longitude + 180) * 1000)]
    )
    time = pd.date_range(str(year), str(year + 1), freq="h", inclusive="left") - pd.Timedelta(
        hours=utc_offset
    )
    day = time.day_of_year.to_numpy()
    # Cooper's declination and the usual three-term equation of time, at the middle of each hour.
    b = 2 * np.pi * (day - 81) / 365
    solar_minutes = 4 * longitude + 9.87 * np.sin(2 * b) - 7.53 * np.cos(b) - 1.5 * np.sin(b)
    hour_angle = np.radians((60 * time.hour + time.minute + 30 + solar_minutes).to_numpy() / 4 - 180)
    phi, delta = np.radians(latitude), np.radians(23.45) * np.sin(b)
    height = np.maximum(np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.cos(hour_angle), 0)

    def spells(hours):
        """Standard normal noise that changes over about so many hours."""
        noise = np.convolve(random.normal(size=len(time) + hours - 1), np.hanning(hours), "valid")
        return noise / noise.std()

    season = np.sin(b - 0.4) * latitude / 4
    wind = 4.2 * np.hypot(spells(48), spells(18))
    columns = {
        "ghi": 1080 * height**1.15 * np.clip(0.8 + 0.22 * spells(48), 0.15, 1),
        "temp_air": 28 - abs(latitude) / 3 + season + 4 * np.cos(hour_angle - 0.7) + 2 * spells(96),
        "wind_10": wind,
        "wind_50": wind * 5 ** (1 / 7),
    }
    return pd.DataFrame(columns, time).round(2)


def nasa_text(hours, latitude, longitude, parameters=tuple(NASA), lst_offset=None):
    """NASA POWER's CSV of these hours: in UTC, or in a local solar time `lst_offset` hours ahead of it."""
    time = hours.index + pd.Timedelta(hours=lst_offset or 0)
    header = [
        "-BEGIN HEADER-",
        "NASA/POWER Source Native Resolution Hourly Data ",
        f"Dates (month/day/year): {time[0]:%m/%d/%Y} through {time[-1]:%m/%d/%Y} "
        f"in {'UTC' if lst_offset is None else 'LST'}",
        f"Location: Latitude  {latitude}   Longitude {longitude} ",
        "The value for missing source data: -999 ",
        "Parameter(s): ",
        *(f"{name:22}{NASA[name][1]} " for name in parameters),
        "-END HEADER-",
    ]
    columns = {"YEAR": time.year, "MO": time.month, "DY": time.day, "HR": time.hour}
    columns |= {name: hours[NASA[name][0]].to_numpy() for name in parameters}
    return "\n".join(
        [*header, pd.DataFrame(columns).to_csv(index=False, na_rep="-999.0", lineterminator="\n")]
    )


def nasa_json(hours, latitude, longitude):
    """NASA POWER's JSON of these hours in UTC, as a mapping."""
    stamps = hours.index.strftime("%Y%m%d%H")
    values = {name: dict(zip(stamps, hours[column], strict=True)) for name, (column, _) in NASA.items()}
    return {
        "geometry": {"type": "Point", "coordinates": [longitude, latitude, 100]},
        "properties": {"parameter": values},
        "header": {"time_standard": "UTC", "fill_value": -999.0},
        "parameters": {name: {"units": line.rpartition("(")[2][:-1]} for name, (_, line) in NASA.items()},
    }


def write_nasa(path, latitude, longitude, years=2021, seed=0):
    """Write `weather` of the same arguments as NASA POWER's hourly CSV in UTC, and return the path."""
    path.write_text(nasa_text(weather(latitude, longitude, years, seed), latitude, longitude))
    return path


def finer(hours, minutes, seed=0):
    """Steps of so many minutes that vary within each hour and have that hour's mean."""
    count = 60 // minutes
    wobble = np.random.default_rng(seed).integers(-5, 6, (len(hours), count, hours.shape[1])) / 100
    values = hours.to_numpy()[:, None, :] * (1 + wobble - np.roll(wobble, 1, axis=1))
    time = hours.index.repeat(count) + pd.to_timedelta(np.tile(np.arange(count) * minutes, len(hours)), "min")
    return pd.DataFrame(values.reshape(-1, hours.shape[1]), time, hours.columns).round(4)


def write_mast(path, hours, utc_offset=3.5, seed=0):
    """Write hours of `weather` as a mast's 10-minute export, stamped at each step's start on local time.

    The file states neither its position nor its clock.
    """
    steps = finer(hours, 10, seed)
    columns = {"Date/Time": (steps.index + pd.Timedelta(hours=utc_offset)).strftime("%Y-%m-%d %H:%M")}
    for height in (50, 10):
        speed = steps[f"wind_{height}"]
        columns[f"Speed {height} m Max (m/s)"] = (speed * 1.4).round(1)
        columns[f"Speed {height} m Avg (m/s)"] = speed
        columns[f"Speed {height} m SD (m/s)"] = (speed * 0.12).round(1)
    columns["Direction 48 m (deg)"] = np.arange(len(steps)) * 7 % 360
    columns |= {"Temperature (C)": steps["temp_air"], "Solar radiation (W/m2)": steps["ghi"]}
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def write_era5(path, latitudes, longitudes, years=2021, seed=0):
    """Write a region as ERA5's NetCDF. Each cell holds its own `weather`, with `wind_50` given as 100 m."""
    cells = [[weather(north, east, years, seed) for east in longitudes] for north in latitudes]

    def grid(column, units, factor=1, zero=0):
        values = np.array([[cell[column] for cell in row] for row in cells]).transpose(2, 0, 1)
        return (
            ("valid_time", "latitude", "longitude"),
            (values * factor + zero).astype("f4"),
            {"units": units},
        )

    variables = {"ssrd": grid("ghi", "J m**-2", 3600), "t2m": grid("temp_air", "K", zero=273.15)}
    for height, column in {10: "wind_10", 100: "wind_50"}.items():
        variables |= {f"u{height}": grid(column, "m s**-1", 0.6), f"v{height}": grid(column, "m s**-1", -0.8)}
    ends = cells[0][0].index + pd.Timedelta(hours=1)
    axes = {"valid_time": ends, "latitude": list(latitudes), "longitude": list(longitudes)}
    xr.Dataset(variables, axes).to_netcdf(path)
    return path
