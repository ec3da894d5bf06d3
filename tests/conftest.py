import matplotlib
import matplotlib.font_manager  # builds the font cache now, so that no lesson reports doing it
from hypothesis import settings

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
