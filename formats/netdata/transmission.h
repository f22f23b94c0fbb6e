#pragma once

#include "formats/volume.h"

namespace legacyfs {

// NETDATA: what TSO's TRANSMIT writes, often called XMI. It lists the data sets that were sent.
bool is_netdata(ByteView first_record);
std::shared_ptr<Directory> open_netdata(std::shared_ptr<const RecordFile> file);

}  // namespace legacyfs
