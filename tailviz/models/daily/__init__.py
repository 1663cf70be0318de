"""Models that move every day: e_t = L_t x_t, with L_t made from earlier days and x drawn afresh each day."""
