// The values of the labels pass that shaders name; scenes/labels.py has them all.
const float LABEL_TREES = 2.0, LABEL_BUILDING = 8.0;
