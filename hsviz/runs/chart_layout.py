from hsviz.runs.design_pictures import relabelled as relabelled
