function mpc = feeder5
%FEEDER5  A feeder of five buses, with one tie line that is open.
mpc.version = '2';
mpc.baseMVA = 10;

%% bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [  % in kW and kvar, until they are converted below
    1  3     0     0  0  0  1  1  0  10  1  1.05  0.95;
    2  1  1000   500  0  0  1  1  0  10  1  1.05  0.95;
    3  1  1000     0  0  0  1  1  0  10  1  1.05  0.95;
    4  1  2000  1000  0  0  1  1  0  10  1  1.05  0.95;
    5  1   500     0  0  0  1  1  0  10  1  1.05  0.95;
];

%% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
    1  0  0  10  -10  1  10  1  10  0;
];

%% fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax
mpc.branch = [  % in ohms, until they are converted below
    1  2  1.25  1  0  8  0  0  0  0  1  -360  360;
    2  3  2.5   2  0  5  0  0  0  0  1  -360  360;
    3  4  2.5   2  0  5  0  0  0  0  1  -360  360;
    1  5  1.25  1  0  0  0  0  0  0  1  -360  360;
    5  4  5     4  0  5  0  0  0  0  0  -360  360;
];

define_constants;
ohms = mpc.bus(1, BASE_KV)^2 / mpc.baseMVA;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / ohms;
mpc.bus(:, [PD QD]) = mpc.bus(:, [PD QD]) / 1000;
