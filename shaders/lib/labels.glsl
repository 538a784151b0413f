// The values of the labels pass that shaders name; scenes/labels.py has them all.
const float LABEL_ROCK = 1.0, LABEL_TREES = 2.0, LABEL_GRASS = 3.0, LABEL_WATER = 4.0, LABEL_GROUND = 5.0;
const float LABEL_SNOW = 6.0, LABEL_OBJECT = 7.0, LABEL_BUILDING = 8.0, LABEL_ROAD = 9.0;
